"""Text from bytes, however the user's program saved them."""

import codecs
import io
import re
from functools import partial

# What Windows, Excel's "CSV (MS-DOS)" and its "CSV (Macintosh)" write; the likeliest first.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_SAMPLE_BYTES, _SAMPLE_WORDS = 2**20, 500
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
    sample = data[:_SAMPLE_BYTES]
    if "\ufffd" not in sample.decode("utf-8", "replace"):
        return "isohyet-cp1252"
    words = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]{2,40}", sample))
    foreign = [word for word in words if "\ufffd" in word.decode("utf-8", "replace")]
    texts = {
        page: b" ".join(foreign[:_SAMPLE_WORDS]).decode(page, "replace") for page in _CODE_PAGES
    }
    garbled = {page: len(_GARBLED.findall(text)) for page, text in texts.items()}
    letters = {page: sum(map(text.lower().count, _LETTERS)) for page, text in texts.items()}
    best = max(_CODE_PAGES, key=lambda page: letters[page] - garbled[page])
    return f"isohyet-{best if garbled[best] < garbled['cp1252'] else 'cp1252'}"


def _in_code_page(page: str, error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode(page, "replace"), error.end


for _page in _CODE_PAGES:
    codecs.register_error(f"isohyet-{_page}", partial(_in_code_page, _page))
