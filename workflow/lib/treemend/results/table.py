"""Write tab-separated tables, and read them back."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

from isal.igzip import IGzipFile

from treemend.io.numbers import formatted
from treemend.io.whole import whole

Row = dict[str, str]

_FORMULA_START = ("=", "+", "-", "@")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_SPECIAL = re.compile(r'[\x00-\x08\n-\x1f\x7f\x85\u2028\u2029"]|\t[\s=+@-]')
_BLOCK = 1 << 20  # Bytes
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


def open_part(path: Path) -> TextIO:
    """For rows without a header."""
    return io.TextIOWrapper(IGzipFile(path, "wb", 1), encoding="utf-8", newline="")


def join_parts(path: Path, columns: Sequence[str], parts: Iterable[Path]) -> None:
    """In whole blocks, so that not a byte depends on where the parts end."""
    with _written(path) as file:
        block = line(columns).encode()
        for part in parts:
            with IGzipFile(part) as rows:
                while len(block := block + rows.read(max(_BLOCK - len(block), 0))) >= _BLOCK:
                    file.write(block)
                    block = b""
        file.write(block)


@contextmanager
def _written(path: Path) -> Iterator[Any]:
    """Gzipped if the name says so, with no time stamp. The file gets its name only when it is whole."""
    with (
        whole(path) as partial,
        partial.open("wb") as raw,
        IGzipFile("", "wb", 1, raw, mtime=0) if path.suffix == ".gz" else nullcontext(raw) as stream,
    ):
        yield stream


def write_table(path: str | Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with _written(Path(path)) as stream, io.TextIOWrapper(stream, encoding="utf-8", newline="") as file:
        file.write(line(columns))
        file.writelines(map(line, rows))


def read_rows(path: Path) -> Iterator[Row]:
    csv.field_size_limit(1 << 30)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            yield {name: plain(text) for name, text in row.items()}
