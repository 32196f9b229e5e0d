"""Text from bytes, however the user's program saved them."""

import codecs
import io
import re
from functools import partial

# What Windows, Excel's "CSV (MS-DOS)" and its "CSV (Macintosh)" write; the likeliest first.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_SAMPLE_BYTES, _SAMPLE_WORDS = 2**20, 500
_TELLING_BYTES, _OTHER_SCRIPT_SHARE = 3, 0.6  # of a word's bytes; "créée" has 0.4
_STRAY_SHARE = 0.1  # of the characters beyond ASCII
_KATAKANA = re.compile(rb"(\x83.){3}")  # in Shift JIS, where every other byte may be ASCII
_LETTERS = "áéíóúñüçãõâêôàèäöß"
# A sign inside a word, as in R¡o or Paran‡, or a capital after a small letter, as in SÆo.
_SIGN = rf"[^\0-\x7f{_LETTERS}{_LETTERS[:-1].upper()}\xa0°ºª²³µëïîûùìòøåæœšžÿ]"
_GARBLED = re.compile(
    rf"(?<=[A-Za-z])(?!(?<=\b[dlDLO])[’´]|[’´]s\b){_SIGN}(?=[a-z])|(?<=[A-Za-z])[¢£¤¥¡‚‡ƒˆ‹Žž]|"
    rf"(?<=[a-z])[{_LETTERS[:-1].upper()}]|(?<=[A-Z]{{2}})[àîòê](?![a-z])|\ufffd"
)


def open_text(data: bytes) -> io.TextIOWrapper | None:
    """The lines of UTF-8, UTF-16, UTF-32, Windows, DOS or Mac text; None for what is not text."""
    head = data[:4096]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" not in head and not head.startswith(b"%PDF"):
        encoding = "ascii" if data.isascii() else "utf-8-sig"
    elif head[1::2].count(0) > 0.4 * len(head):
        encoding = "utf-16-le"
    elif head[::2].count(0) > 0.4 * len(head):
        encoding = "utf-16-be"
    elif b"\0" in head.rstrip(b"\0") or head.startswith(b"%PDF"):
        return None
    else:
        encoding = "utf-8-sig"
    errors = error_handler(data) if encoding == "utf-8-sig" else "replace"
    return io.TextIOWrapper(io.BytesIO(data), encoding=encoding, errors=errors)


def error_handler(data: bytes) -> str:
    """Reads what is not UTF-8 in the code page that spells best, so that joined files read too."""
    if not (foreign := _words_not_utf8(data)):
        return "isohyet-cp1252"
    texts = {page: b" ".join(foreign).decode(page, "replace") for page in _CODE_PAGES}
    garbled = {page: len(_GARBLED.findall(text)) for page, text in texts.items()}
    letters = {page: sum(map(text.lower().count, _LETTERS)) for page, text in texts.items()}
    best = max(_CODE_PAGES, key=lambda page: letters[page] - garbled[page])
    return f"isohyet-{best if garbled[best] < garbled['cp1252'] else 'cp1252'}"


def in_other_script(data: bytes) -> bool:
    """Whether text is in a code page of Cyrillic, Greek, Chinese or the like, and is garbled here.

    The bytes cannot tell which. But a Western word has an accent here and there, while in those
    scripts nearly every byte is beyond ASCII.
    """
    text = data[:_SAMPLE_BYTES].decode("utf-8", "replace")
    beyond = len(text) - len(text.encode("ascii", "ignore"))
    if text.count("\ufffd") <= _STRAY_SHARE * beyond:
        return False  # UTF-8, perhaps with a stray byte or cut short
    words = [word for word in _words_not_utf8(data) if len(word) >= _TELLING_BYTES]
    return sum(map(_is_other_script, words)) > len(words) / 2


def _is_other_script(word: bytes) -> bool:
    if _KATAKANA.search(word):
        return True
    beyond = bytes(byte for byte in word if byte > 127)
    if len(set(beyond)) < _TELLING_BYTES or len(beyond) <= _OTHER_SCRIPT_SHARE * len(word):
        return False
    spelt = (set(beyond.decode(page, "replace").lower()) for page in _CODE_PAGES)
    return beyond == word or not any(letters <= set(_LETTERS) for letters in spelt)  # as in Ñuñó


def _words_not_utf8(data: bytes) -> list[bytes]:
    """The first different ones."""
    sample = data[:_SAMPLE_BYTES]
    if "\ufffd" not in sample.decode("utf-8", "replace"):
        return []
    words = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]{2,40}", sample))
    return [word for word in words if "\ufffd" in word.decode("utf-8", "replace")][:_SAMPLE_WORDS]


def _in_code_page(page: str, error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode(page, "replace"), error.end


for _page in _CODE_PAGES:
    codecs.register_error(f"isohyet-{_page}", partial(_in_code_page, _page))
