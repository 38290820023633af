"""Where compiled kernels are kept."""

import errno
import hashlib
import os
import re
import stat
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from treemend.errors.disk import check_room, writing

ELSEWHERE = "set TREEMEND_CACHE to another folder"
_IMPORT = re.compile(r"\nfrom (treemend[\w.]*) import (.*)")


@cache
def root() -> Path:
    """Some clusters mount home folders read-only, and a quota may be used up."""
    wanted = Path(os.environ.get("TREEMEND_CACHE") or user_cache_path("treemend"))
    for folder in (wanted, Path(".snakemake", "kernels")):
        with suppress(OSError):
            return _own_part(folder)
    with writing(wanted, ELSEWHERE):
        with suppress(OSError):
            return _own_part(Path(tempfile.gettempdir()))
        return _own_part(wanted)  # For its error


def _own_part(folder: Path) -> Path:
    """Kernels are run as they are found, so nobody else may be able to write them. Users share none."""
    own = folder.absolute() / f"treemend-{os.geteuid()}"
    own.mkdir(0o700, parents=True, exist_ok=True)
    status = own.lstat()
    if status.st_uid != os.geteuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH) or own.is_symlink():
        raise PermissionError(errno.EACCES, "others can write there", str(own))
    check_room(own, ELSEWHERE)
    return own


def source_version(module: str) -> str:
    """The name of the folder for a module's kernels."""
    return f"{module}-{_source_hash(module)}"


@cache
def _source_hash(module: str) -> str:
    """Covers imported modules too: a kernel holds a copy of each kernel that it calls."""
    source = Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")
    digest = hashlib.sha256(_compiler_hash() + source.encode())
    for package, names in _IMPORT.findall(source):
        for imported in [package, *(f"{package}.{name}" for name in names.split(", "))]:
            if imported in sys.modules:
                digest.update(_source_hash(imported).encode())
    return digest.hexdigest()[:16]


@cache
def _compiler_hash() -> bytes:
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))).digest()
