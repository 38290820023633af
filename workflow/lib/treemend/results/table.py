"""Write tab-separated tables, and read them back."""

import csv
import io
import math
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TextIO

from isal.igzip import IGzipFile

from treemend.io.numbers import formatted
from treemend.io.whole import whole

Row = dict[str, str]

_FORMULA_START = ("=", "+", "-", "@")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_SPECIAL = re.compile(r'[\x00-\x08\n-\x1f\x7f\x85\u2028\u2029"]|\t[\s=+@-]')
_LONG = 10**4000  # `str` refuses over 4,300 digits.


def cell(value: object) -> str:
    """Text can neither shift a column nor start a spreadsheet formula."""
    if not isinstance(value, str):
        if isinstance(value, float):
            return "" if math.isnan(value) else f"{value:.12g}"
        if isinstance(value, int):
            return f"{value:d}" if abs(value) < _LONG else f"{Decimal(value):f}"
        return "" if value is None else str(value)
    text = _CONTROL.sub(" ", value)
    if text.lstrip().startswith(_FORMULA_START):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def plain(text: str) -> str:
    """A cell without its guard against formulas."""
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(_FORMULA_START) else text


def cells(texts: list[str]) -> list[str]:
    """Quick if none needs a change, as is usual."""
    joined = "\t".join(texts)
    is_plain = joined.count("\t") < len(texts) and not _SPECIAL.search(f"\t{joined}")
    return texts if is_plain else list(map(cell, texts))


def shares(values: list[float]) -> list[str]:
    return formatted("%.6g", values)


def line(values: Iterable[object]) -> str:
    return "\t".join(map(cell, values)) + "\n"


@contextmanager
def open_table(path: str | Path, columns: Sequence[str]) -> Iterator[TextIO]:
    """The file gets its name only when it is whole."""
    with whole(Path(path)) as partial, open_part(partial, Path(path).suffix == ".gz") as file:
        file.write(line(columns))
        yield file


@contextmanager
def open_part(path: Path, is_gzipped: bool) -> Iterator[TextIO]:
    """Without a time stamp. Gzipped parts can be joined as they are, too."""
    with path.open("wb") as raw:
        stream = IGzipFile("", "wb", 1, raw, mtime=0) if is_gzipped else raw
        with io.TextIOWrapper(stream, encoding="utf-8", newline="") as file:
            yield file


def join_parts(path: Path, columns: Sequence[str], parts: Iterable[Path]) -> None:
    with whole(path) as partial:
        with open_part(partial, path.suffix == ".gz") as header:
            header.write(line(columns))
        with partial.open("ab") as file:
            for part in parts:
                with part.open("rb") as rows:
                    shutil.copyfileobj(rows, file)


def write_table(path: str | Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with open_table(path, columns) as file:
        file.writelines(map(line, rows))


def read_rows(path: Path) -> Iterator[Row]:
    csv.field_size_limit(1 << 30)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            yield {name: plain(text) for name, text in row.items()}
