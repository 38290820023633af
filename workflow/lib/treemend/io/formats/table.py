"""Read small tables, however a spreadsheet or a script saved them."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from treemend.errors import InputError, nearest
from treemend.io.formats.names import NameIndex
from treemend.io.text import read_text


def table_lines(path: Path, most: int | None = None) -> dict[int, str]:
    return lines_of(read_text(path), most)


def lines_of(text: str, most: int | None = None) -> dict[int, str]:
    """By line number, without empty lines."""
    lines = enumerate(text.split("\n", most or -1)[:most], 1)
    return {number: line.strip() for number, line in lines if line.strip(' \t,;"/') and not line.startswith("sep=")}


def without_comments(lines: dict[int, str]) -> dict[int, str]:
    return {number: line for number, line in lines.items() if line[0] != "#"}


def table_cells(lines: dict[int, str], keep_empty: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Split at tabs, semicolons, commas or spaces: the first that most lines hold."""
    usual = (without_comments(lines) or lines).values()
    delimiter = next((mark for mark in "\t;," if 2 * sum(mark in line for line in usual) > len(usual)), " ")
    for number, line in lines.items():
        line = line.replace("\t", " ") if delimiter == " " else line
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
        yield number, [cell for cell in map(str.strip, cells) if cell or keep_empty]


def number_rows(lines: dict[int, str], keep_empty: bool = False) -> Iterator[tuple[int, list[str]]]:
    """As `table_cells`, which also takes lines of `name:number`, as in ALE's fraction_missing."""
    if all(re.fullmatch(r"[^\t;,]+: *[\d.eE+-]+", line) for line in without_comments(lines).values()):
        lines = {number: "\t".join(line.rsplit(":", 1)) for number, line in lines.items()}
    return table_cells(lines, keep_empty)


def read_branch_numbers(path: Path, branches: Sequence[str], columns: Sequence[str]) -> dict[int, list[float]]:
    """A table of a branch's name and then numbers of 0 or more. A header may put `columns` in another order."""
    rows, index = list(number_rows(without_comments(table_lines(path)))), NameIndex(branches)
    wanted, order = f"a branch, then {' and '.join(columns)}", list(range(len(columns) + 1))
    if rows and all(math.isnan(number_in(cell)) for cell in rows[0][1]) and index.find(rows[0][1][0]) is None:
        header = [name.casefold().replace(" ", "_") for name in rows.pop(0)[1]]
        if set(columns) < set(header):
            order = [next(at for at, name in enumerate(header) if name not in columns), *map(header.index, columns)]
    if not rows:
        raise InputError(f"{path}: has no rows. Give on each line {wanted}.")
    numbers: dict[int, list[float]] = {}
    for line, cells in rows:
        place = f"{path}, line {line}"
        if len(cells) != max(order) + 1:
            raise InputError(f"{place}: has {len(cells)} columns. Give {wanted}.")
        name, *values = (cells[at] for at in order)
        if (branch := index.find(name)) is None:
            raise InputError(f"{place}: the species tree has no '{name}'. Did you mean '{nearest(name, branches)}'?")
        if wrong := [value for value in values if not 0 <= number_in(value) < math.inf]:
            raise InputError(f"{place}: has '{wrong[0]}'. Give a number, 0 or more.")
        if numbers.setdefault(branch, list(map(number_in, values))) != list(map(number_in, values)):
            raise InputError(f"{place}: '{name}' has other numbers on an earlier line. Keep one line.")
    return numbers


def number_in(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
