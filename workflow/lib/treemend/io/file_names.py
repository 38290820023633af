"""A family's name as part of a path, and a path as part of a text."""

import hashlib
import re

_UNSAFE = re.compile(r"[\x00-\x1f\x7f/\\%]|^\.")
_LONGEST = 200  # Bytes


def file_stem(family: str) -> str:
    """The name, with %XX for what could lead out of a folder or hide the file."""
    stem = _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", family)
    if len(stem.encode()) <= _LONGEST:
        return stem
    start = stem.encode()[: _LONGEST - 20].decode(errors="ignore")
    return f"{start}%{hashlib.sha256(stem.encode()).hexdigest()[:16]}"


def legible(text: str) -> str:
    """Bytes of a path that are not UTF-8, as from a Windows archive, are read as Latin-1."""
    return re.sub("[\udc80-\udcff]", lambda match: chr(ord(match[0]) - 0xDC00), text)
