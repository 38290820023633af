"""Read the table of the share of its genes that each species lacks."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from treemend.errors import InputError, listing, nearest
from treemend.io.formats.completeness import completeness_rows
from treemend.io.formats.genome_names import GenomeIndex
from treemend.io.formats.table import number_in, number_rows, table_lines

_MISSING, _COMPLETE = re.compile("miss|absen|lack|incomplet", re.I), re.compile("(?<!in)complet|present|found", re.I)
_PERCENT = re.compile("%|percent|pct", re.I)
_REMEDY = "Give the share of genes that are missing, such as 0.015 for a completeness of 98.5%."

Rows = dict[int, list[str]]  # By line number
Shares = dict[int, tuple[str, float]]  # The same, with a name


class MissingGenes(NamedTuple):
    shares: dict[str, float]  # By species
    warnings: list[str]


def read_missing_table(path: Path, species: Sequence[str]) -> MissingGenes:
    """The columns may be in any order, and among others. Rows of other species are skipped."""
    index, shares, unknown = GenomeIndex(species), dict[str, float](), []
    rows, doubts = _program_rows(path) or _own_rows(path, index)
    for line, (name, share) in rows.items():
        if (leaf := index.find(name)) is None:
            unknown.append(name)
        elif not 0 <= share < 1:
            raise InputError(
                f"{path}, line {line}: says that {name} lacks {share:.0%} of its genes. Correct or remove that line."
            )
        elif shares.setdefault(species[leaf], share) != share:
            raise InputError(f"{path}, line {line}: '{name}' has another share on an earlier line. Keep one.")
    if unknown:
        doubts.append(
            f"{path}: the species tree lacks {listing(unknown)}, so these rows are skipped. Check the spelling: the "
            f"nearest to '{unknown[0]}' is '{nearest(unknown[0], species)}'."
        )
    return MissingGenes(shares, doubts + doubt_of_shares(str(path), list(shares.values())))


def _program_rows(path: Path) -> tuple[Shares, list[str]] | None:
    if (rows := completeness_rows(path)) is None:
        return None
    failed = [name for name, share in rows.values() if math.isnan(share)]
    doubt = f"{path}: has no result for {listing(failed)}, which will count as complete. Run the program on them again."
    return {line: row for line, row in rows.items() if not math.isnan(row[1])}, [doubt] * bool(failed)


def _own_rows(path: Path, index: GenomeIndex) -> tuple[Shares, list[str]]:
    header, rows = _header_and_rows(path, index)
    names = max(range(len(header)), key=lambda at: _likeness_to_species([row[at] for row in rows.values()], index))
    values, doubts = _share_column(path, header, rows, names)
    for line, row in rows.items():
        if index.find(row[names]) is not None and not 0 <= number_in(row[values]) < 1:
            raise InputError(f"{path}, line {line}: gives {row[names]} '{row[values]}', not 0 to below 1. {_REMEDY}")
    return {line: (row[names], number_in(row[values])) for line, row in rows.items()}, doubts


def doubt_of_shares(place: str, shares: list[float]) -> list[str]:
    """Not a refusal: most of a genome is truly missing where only some families were searched for."""
    if not shares or (usual := median(shares)) <= 0.5:
        return []
    return [
        f"{place}: says that a typical genome lacks {100 * usual:.3g}% of its genes, so hardly any absence will count "
        f"as a loss. Is that its completeness? {_REMEDY}"
    ]


def _header_and_rows(path: Path, index: GenomeIndex) -> tuple[list[str], Rows]:
    """The header is a line above the data, even a comment. Without one, its cells are empty."""
    lines, above, rows = table_lines(path), list[list[str]](), Rows()
    for line, cells in number_rows(lines, keep_empty=True):
        has_data = any(index.find(cell) is not None or not math.isnan(number_in(cell.rstrip("%"))) for cell in cells)
        if lines[line][0] != "#" and (rows or has_data):
            rows[line] = cells
        elif not rows:
            above.append(cells[cells[0] == "#" and len(cells) > 1 :])
    if not rows:
        raise InputError(f"{path}: has no rows. Give on each line a species and the share of its genes that it lacks.")
    width = max(map(len, rows.values()))
    # R gives the column of row names no title.
    headers = [
        ["", *cells][-width:] for cells in above if width - (not cells[0].startswith("#")) <= len(cells) <= width
    ]
    telling = [cells for cells in headers if any(_MISSING.search(cell) or _COMPLETE.search(cell) for cell in cells)]
    header = (telling or headers or [[""] * width])[-1]
    return header, {line: cells + [""] * (width - len(cells)) for line, cells in rows.items()}


def _likeness_to_species(cells: list[str], index: GenomeIndex) -> tuple[int, int]:
    known = {index.find(cell) for cell in cells} - {None}
    return len(known), sum(bool(cell) and math.isnan(number_in(cell.rstrip("%"))) for cell in cells)


def _share_column(path: Path, header: list[str], rows: Rows, names: int) -> tuple[int, list[str]]:
    """By its title, or else as the only one that could hold shares. With a warning if that is a guess."""
    numbers = {
        at: found
        for at in range(len(header))
        if at != names
        and (found := [x for row in rows.values() if not math.isnan(x := number_in(row[at].rstrip("%")))])
    }
    titled = [at for at in numbers if _MISSING.search(header[at])]
    if not titled and (wrong := [header[at] for at in numbers if _COMPLETE.search(header[at])]):
        raise InputError(f"{path}: its column '{wrong[0]}' gives completeness. {_REMEDY}")
    if len(columns := titled or list(numbers)) > 1:
        columns = [at for at in columns if max(numbers[at]) < 1 and not _PERCENT.search(header[at])]
    if len(columns) != 1:
        raise InputError(
            f"{path}: has {'several columns' if columns else 'no column'} that could hold the shares, from 0 to below "
            "1. Give a header that calls one `missing_fraction`."
        )
    (at,) = columns
    if _PERCENT.search(header[at]):
        raise InputError(f"{path}: its column '{header[at]}' gives percentages. {_REMEDY}")
    guess = f"{path}: column {at + 1} is taken for the shares. If that is right, give it the title `missing_fraction`."
    return at, [guess] * (len(numbers) > 1 and not titled and any(header))
