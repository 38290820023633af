"""Write tab-separated tables."""

import gzip
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TextIO

_FORMULA_START = ("=", "+", "-", "@")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")


def cell(value: object) -> str:
    """Text can neither shift a column nor start a spreadsheet formula."""
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    if isinstance(value, int):
        return f"{Decimal(value):f}"  # `str` refuses over 4,300 digits.
    if not isinstance(value, str):
        return str(value)
    text = _CONTROL.sub(" ", value)
    if text.lstrip().startswith(_FORMULA_START):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def share(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.6g}"


def line(values: Iterable[object]) -> str:
    return "\t".join(map(cell, values)) + "\n"


@contextmanager
def open_table(path: str | Path, columns: Sequence[str]) -> Iterator[TextIO]:
    """Gzipped if the name says so, with no time stamp. The file gets its name only when it is whole."""
    path = Path(path)
    partial = path.with_name(f".{path.name}.partial")
    with partial.open("wb") as raw:
        stream = gzip.GzipFile("", "wb", 2, raw, mtime=0) if path.suffix == ".gz" else raw
        with io.TextIOWrapper(stream, encoding="utf-8", newline="") as file:
            file.write(line(columns))
            yield file
    partial.replace(path)


def write_table(path: str | Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with open_table(path, columns) as file:
        file.writelines(map(line, rows))
