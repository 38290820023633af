"""A family's name as part of a path."""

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
