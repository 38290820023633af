"""The one way to read a user's text file."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO, FileIO
from pathlib import Path

from treemend.errors import InputError, naming
from treemend.errors.limits import LIMITS

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "cp936", "cp949"]
SEPARATOR_LINE = re.compile(r"^[ \t]*//[ \t]*$", re.MULTILINE)  # Between the trees or alignments of one file
_CHUNK, _START = 1 << 24, 1 << 16


def read_text(path: Path) -> str:
    """Read a file that may be gzipped, in UTF-8, UTF-16 or a Windows code page, with any line ends."""
    with naming(path):
        return _decoded(_read_bytes(path))


def read_start(path: Path) -> str:
    """Enough to tell what a file holds. Empty if it cannot be read."""
    with suppress(OSError, EOFError, zlib.error, InputError), path.open("rb") as raw:
        data = (gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw).read(_START)
        return _decoded(data)
    return ""


def _decoded(data: bytes) -> str:
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError("is not a text file in a known encoding. Save it as plain text in UTF-8.")


def _read_bytes(path: Path) -> bytes:
    try:
        with FileIO(path) as raw:
            LIMITS.check("file_megabytes", os.fstat(raw.fileno()).st_size / 1e6, "has {} MB", "Split it")
            data = raw.readall()
        if not data.startswith(b"\x1f\x8b"):
            return data
        unpacked = bytearray()
        with gzip.open(BytesIO(data)) as file:
            while chunk := file.read(_CHUNK):
                unpacked += chunk
                LIMITS.check("file_megabytes", len(unpacked) / 1e6, "unpacks to {} MB or more", "Split it")
        return bytes(unpacked)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("the gzip data is cut short or damaged. Copy or compress the file again.") from None
    except OSError as error:
        start = "" if path.is_absolute() else f", which starts from {Path.cwd()},"
        raise InputError(f"cannot be read ({error.strerror}). Check the path{start} and its permissions.") from None


def _encodings(data: bytes) -> Iterator[str]:
    if marked := [encoding for mark, encoding in _MARKS if data.startswith(mark)]:
        yield marked[0]
    elif b"\0" in data[:2]:
        yield "utf-16-be" if data[0] == 0 else "utf-16-le"
    elif b"\0" not in data:
        yield "utf-8"
        yield from _code_pages(data)


def _code_pages(data: bytes) -> list[str]:
    """A few accents are too little to guess from, and are taken for Western ones. Words of another script are not."""
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    words = re.findall(rb"[\x80-\xff]{3,}", data[:1_000_000])
    guess = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best() if words else None
    return [guess.encoding, *_CODE_PAGES[:2]] if guess else _CODE_PAGES[:2]


def is_nexus(text: str) -> bool:
    return text.lstrip()[:6].upper() == "#NEXUS"
