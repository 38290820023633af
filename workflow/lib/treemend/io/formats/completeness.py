"""Read the tables of CheckM, CheckM2 and BUSCO as those programs write them."""

import math
import re
from pathlib import Path

from treemend.io.formats.table import number_in, table_cells, table_lines

# The titles of the genome's column, of the percentage, and of one more that tells the table from others
_CHECKM = ({"bin_id", "name"}, "completeness", "contamination")
_BUSCO = ({"input_file"}, "missing", "fragmented")  # A gene in fragments is in the data.


def completeness_rows(path: Path) -> dict[int, tuple[str, float]] | None:
    """By line, a genome and the share of its genes that it lacks, or NaN if its run failed. None for another table."""
    lines = {number: line for number, line in table_lines(path).items() if line.strip("-") and line[0] != "["}
    if any(line.startswith("Bin Id  ") for line in lines.values()):  # CheckM lines its columns up, unless told not to.
        lines = {number: re.sub(r"  +", "\t", line) for number, line in lines.items()}
    rows = iter(table_cells(lines, keep_empty=True))
    for _, cells in rows:
        header = ["_".join(cell.casefold().lstrip("#").split()) for cell in cells]
        for names, share, other in (_CHECKM, _BUSCO):
            if names & {*header} and {share, other} <= {*header}:
                name, at = min(map(header.index, names & {*header})), header.index(share)
                own = {number: row for number, row in rows if row[name:] and row != cells and row[0][:1] != "#"}
                percent = {
                    number: number_in(row[at].rstrip("%")) if row[at:] else math.nan for number, row in own.items()
                }
                lacking = {number: value if share == "missing" else 100 - value for number, value in percent.items()}
                return {number: (row[name], round(lacking[number] / 100, 10)) for number, row in own.items()}
    return None
