"""Write tab-separated tables, and read them back."""

import csv
import gzip
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TextIO

from treemend.io.whole import whole

Row = dict[str, str]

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


def plain(text: str) -> str:
    """A cell without its guard against formulas."""
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(_FORMULA_START) else text


def share(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.6g}"


def line(values: Iterable[object]) -> str:
    return "\t".join(map(cell, values)) + "\n"


@contextmanager
def open_table(path: str | Path, columns: Sequence[str]) -> Iterator[TextIO]:
    """Gzipped if the name says so, with no time stamp. The file gets its name only when it is whole."""
    with whole(Path(path)) as partial, partial.open("wb") as raw:
        stream = gzip.GzipFile("", "wb", 2, raw, mtime=0) if Path(path).suffix == ".gz" else raw
        with io.TextIOWrapper(stream, encoding="utf-8", newline="") as file:
            file.write(line(columns))
            yield file


def write_table(path: str | Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with open_table(path, columns) as file:
        file.writelines(map(line, rows))


def read_rows(path: Path) -> Iterator[Row]:
    csv.field_size_limit(1 << 30)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            yield {name: plain(text) for name, text in row.items()}
