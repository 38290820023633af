"""A family's name as part of a path, and a path as part of a text."""

import hashlib
import os
import re

_UNSAFE = re.compile(r"[\x00-\x1f\x7f/\\%]|^\.")
_LONGEST = 200  # Bytes


def file_stem(family: str) -> str:
    """The name, with %XX for what could lead out of a folder or hide the file. It is in UTF-8 in any locale."""
    stem = _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", family).encode()
    if len(stem) > _LONGEST:
        start = stem[: _LONGEST - 20].decode(errors="ignore")
        stem = f"{start}%{hashlib.sha256(stem).hexdigest()[:16]}".encode()
    return os.fsdecode(stem)


def path_text(path: str | os.PathLike[str]) -> str:
    """The same in any locale."""
    return legible(os.fsencode(path).decode(errors="surrogateescape"))


def legible(text: str) -> str:
    """Bytes of a path that are not UTF-8, as from a Windows archive, are read as Latin-1."""
    return text if text.isascii() else re.sub("[\udc80-\udcff]", lambda match: chr(ord(match[0]) - 0xDC00), text)
