"""The bytes of users' files, unpacked in memory so that an archive can write nowhere."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

from isohyet.core.decoding import in_other_script, open_text
from isohyet.core.errors import InputError
from isohyet.core.input_paths import is_clutter
from isohyet.core.messages import Message, message, some

MAX_FILE_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 20 * 10**9
MAX_MEMBERS = 200_000
MAX_NESTING = 3
# Tables of rain shrink 5 to 100 times; only a file of one repeated byte nears deflate's 1,000.
MAX_RATIO = 500
_RATIO_FROM_BYTES = 50 * 10**6
_HEAD_BYTES = 16_000
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError,
    OverflowError,
)  # fmt: skip


@dataclass(frozen=True)
class File:
    """A file on disk or inside an archive."""

    name: str  # for messages: the path, continued inside the archive
    data: bytes

    @property
    def short_name(self) -> str:
        """For the outputs, which should not depend on where the inputs lie."""
        return self.name.replace("\\", "/").rpartition("/")[2]

    @property
    def stem(self) -> str:
        return self._path.stem

    @property
    def folder(self) -> str:
        return self._path.parent.stem

    @property
    def suffix(self) -> str:
        return self._path.suffix.lower()

    @cached_property
    def head(self) -> str:
        """The start of a text file, by which its format is known; blank for any other file."""
        stream = open_text(self.data[:_HEAD_BYTES])
        return stream.read() if stream else ""

    @property
    def is_garbled(self) -> bool:
        """Whether it is text in a code page that is not Western, and so is not read rightly."""
        stream = None if self.data.isascii() else open_text(self.data)
        is_text = stream and stream.encoding == "utf-8-sig"
        return bool(is_text) and in_other_script(self.data)

    @cached_property
    def _path(self) -> PurePosixPath:
        path = PurePosixPath(self.name.replace("\\", "/"))
        return path.with_suffix("") if path.suffix.lower() == ".gz" else path


@dataclass
class _Tally:
    unpacked_bytes: int = 0  # of an archive and all those inside it


def open_files(paths: Iterable[Path]) -> Iterator[File]:
    """Each file in turn, with ``.zip`` and ``.gz`` opened whatever they are called."""
    for path in paths:
        try:
            check_file_size(path)
            data = path.read_bytes()
        except OSError as error:
            raise InputError("reading.unreadable", file=path, cause=error.strerror) from error
        yield from _unpack(File(str(path), data), _Tally(), 0)


def other_script(names: Iterable[object]) -> Message:
    """The warning for files that are garbled."""
    return message("reading.other_script", files=some(map(str, names)), cure=message("cure.utf8"))


def check_file_size(path: Path) -> None:
    """Refuse a file that is too large, without reading it."""
    _check_size(str(path), path.stat().st_size, MAX_FILE_BYTES)


def _unpack(file: File, tally: _Tally, depth: int) -> Iterator[File]:
    zipped = file.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not zipped and not file.data.startswith(b"\x1f\x8b"):
        yield file
        return
    if depth >= MAX_NESTING:
        raise InputError("reading.nested_archives", file=file.name, limit=MAX_NESTING)
    try:
        for inner in _members(file) if zipped else [_gunzip(file)]:
            tally.unpacked_bytes += len(inner.data)
            _check_size(file.name, tally.unpacked_bytes, MAX_UNPACKED_BYTES)
            yield from [file] if inner is file else _unpack(inner, tally, depth + 1)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("reading.damaged_archive", file=file.name) from error


def _gunzip(file: File) -> File:
    with gzip.open(io.BytesIO(file.data)) as stream:
        return File(file.name, _read(stream, file.name, len(file.data)))  # type: ignore[arg-type]


def _members(file: File) -> Iterator[File]:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        if len(members) > MAX_MEMBERS:
            raise InputError("reading.too_many_files", file=file.name, limit=MAX_MEMBERS)
        unpacked = sum(member.file_size for member in members)
        _check_size(file.name, unpacked, min(MAX_UNPACKED_BYTES, _room(len(file.data))))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            yield file  # xlsx and ods are zip files too
            return
        for member in members:
            parts = [p for p in _name(member).replace("\\", "/").split("/") if p.strip(".")]
            if not parts or member.is_dir() or any(map(is_clutter, parts)):
                continue
            name = "/".join([file.name, *parts])
            _check_size(name, member.file_size, MAX_FILE_BYTES)
            with archive.open(member) as stream:
                yield File(name, _read(stream, name, member.compress_size))


def _name(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without marking them so."""
    try:
        return member.filename.encode("cp437").decode("utf-8")
    except UnicodeError:
        return member.filename


def _room(packed_bytes: int) -> int:
    return max(_RATIO_FROM_BYTES, MAX_RATIO * packed_bytes)


def _read(stream: IO[bytes], name: str, packed_bytes: int) -> bytes:
    """Read in blocks, since the size that an archive declares may be false."""
    limit = min(MAX_FILE_BYTES, _room(packed_bytes))
    unpacked = io.BytesIO()
    while block := stream.read(2**22):
        unpacked.write(block)
        _check_size(name, unpacked.tell(), limit)
    return unpacked.getvalue()


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError("reading.too_large", file=name, limit_mb=limit / 1000000.0)
