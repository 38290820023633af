"""Read the functional terms of genes or families: from eggNOG-mapper's output, or from a plain table."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from treemend.errors import InputError, listing, nearest
from treemend.io.formats.table import table_cells, table_lines

COG = "COG_category"
_USUAL_COLUMNS = (COG, "KEGG_Pathway", "KEGG_Module")
_TITLES = {title.casefold().replace("_", " "): title for title in _USUAL_COLUMNS}
_TITLES |= {"cog functional cat.": COG, "cog cat": COG}  # Before version 2.1
_NAME_TITLE = re.compile(
    r"(?:family|families|gene|protein|query|name|id|orthogroup|og|hog|locus|cog)(?:[ _]?(?:id|name|tag))?", re.I
)
_TERM_TITLE = re.compile(r"categor|function|term|class|pathway|kegg|annotation|^(?:cog|go)s?$", re.I)
_NONE = {"", "-", "na", "n/a", "nan", "none", "#n/a"}

Term = tuple[str, str]  # Its source, which is its column's title, and itself


class Annotations(NamedTuple):
    terms: dict[str, tuple[Term, ...]]  # By gene or family
    descriptions: dict[str, str]  # By term


def read_annotations(path: Path, wanted: Sequence[str] = ()) -> Annotations:
    """`wanted` are the titles of the columns to take."""
    header, rows = _header_and_rows(path)
    columns, found = _columns(path, header, [*map(_usual_title, wanted)]), Annotations({}, {})
    described = next((at for at, title in enumerate(header) if title.casefold() == "description"), None)
    is_ragged = not header and len({len(row) for row in rows}) > 1
    for at in columns:
        cells = [",".join(row[at : None if is_ragged else at + 1]) for row in rows]
        are_letters = header[at : at + 1] == [COG] or _are_cog_letters(cells)
        source = COG if are_letters else header[at] if header else "category"
        parsed = {cell: tuple((source, term) for term in _terms(cell, are_letters)) for cell in set(cells)}
        for row, cell in zip(rows, cells, strict=True):
            known = found.terms.get(row[0], ())
            found.terms[row[0]] = (*known, *(term for term in parsed[cell] if term not in known))
            if (
                described
                and "seed_ortholog" not in header
                and len(parsed[cell]) == len(columns) == 1
                and row[described:]
            ):
                found.descriptions.setdefault(parsed[cell][0][1], row[described])
    return found


def _header_and_rows(path: Path) -> tuple[list[str], list[list[str]]]:
    """A header is the last line of titles above the data, even a comment. Without one, it is empty."""
    lines, header, rows = table_lines(path), list[str](), list[list[str]]()
    lines = {number: line for number, line in lines.items() if not line.lstrip('"').startswith("##")}
    for _, cells in table_cells(lines, keep_empty=True):
        names = _name_column(cells)
        is_titles = names == 0 or ((names or not cells[0]) and any(map(_TERM_TITLE.search, cells)))
        if cells[1:] and is_titles and not any(row[1:] and any(row[1:]) for row in rows):
            header, rows = cells, []
        elif cells[0][:1] not in ("#", "") and cells != header:
            rows.append(cells)
    if not any(row[1:] for row in rows) and not header:
        raise InputError(
            f"{path}: has no line with two columns. Give a family or gene on each, and then its categories."
        )
    if names := _name_column(header):  # It comes first. R and pandas put untitled row numbers there.
        header, *rows = ([row[names], *row[:names], *row[names + 1 :]] for row in (header, *rows) if row[names:])
    return [*map(_usual_title, header)], rows


def _name_column(titles: list[str]) -> int | None:
    return next((at for at, title in enumerate(titles) if _NAME_TITLE.fullmatch(title.lstrip("# "))), None)


def _usual_title(title: str) -> str:
    return _TITLES.get(title.casefold().replace("_", " "), title)


def _columns(path: Path, header: list[str], wanted: Sequence[str]) -> list[int]:
    for title in wanted:
        if title not in header:
            advice = f"Did you mean '{nearest(title, header)}'?" if header else "Give the table a header."
            raise InputError(f"{path}: has no column '{title}' for `annotation_columns`. {advice}")
    if titles := wanted or [title for title in _USUAL_COLUMNS if title in header]:
        return [*map(header.index, titles)]
    others = [at for at, title in enumerate(header) if at and title and title.casefold() != "description"]
    likely = [at for at in others if _TERM_TITLE.search(header[at])] or others
    if len(likely) > 1:
        raise InputError(
            f"{path}: its columns {listing(header[at] for at in likely)} could hold the categories. "
            "Name one in `annotation_columns`."
        )
    return likely or [1]


def _are_cog_letters(cells: list[str]) -> bool:
    """As in E, or EH for two. A header that passed for a row does not count."""
    filled = [cell for cell in cells[len(cells) > 2 :] if cell.casefold() not in _NONE]
    are_capitals = all(re.fullmatch(r"[A-Z]{1,8}(?:[,;| ]+[A-Z])*,*", cell) for cell in filled)
    return are_capitals and 3 * sum(len(cell.rstrip(",")) == 1 for cell in filled) >= len(filled) > 0


def _terms(cell: str, are_letters: bool) -> list[str]:
    """A comma and a space are within a term. KEGG's pathways come twice, as ko00010 and map00010."""
    if cell.casefold() in _NONE:
        return []
    terms = re.findall("[A-Z]", cell) if are_letters else re.split(r"[;|]|,(?! [a-z])", cell)
    terms = [re.sub(r"^ko(?=\d{5}$)", "map", term.strip().removeprefix("ko:")) for term in terms]
    return [*dict.fromkeys(sys.intern(term) for term in terms if term.casefold() not in _NONE)]
