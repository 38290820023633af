"""Where compiled kernels are kept."""

import hashlib
import os
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_IMPORT = re.compile(r"\nfrom (treemend[\w.]*) import (.*)")


@cache
def root() -> Path:
    folder = Path(os.environ.get("TREEMEND_CACHE") or user_cache_path("treemend"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # Some clusters mount home folders read-only.
        return Path(".snakemake", "kernels").absolute()
    return folder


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
