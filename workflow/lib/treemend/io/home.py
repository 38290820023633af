"""Where the workflow's own files are."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# The top of a checkout, or the wheel's copy of it.
HOME = _PACKAGE.parents[2] if _PACKAGE.parent.match("workflow/lib") else _PACKAGE.with_name("treemend_workflow")


@cache
def package_hash() -> str:
    """Rules take this as a parameter, so that a changed package redoes their work."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
