"""The species tree, with all families' events beside its branches."""

from collections.abc import Sequence

from treemend.draw.ladder import Arrow, Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, PURPLE, SKY, VERMILION, Scene, Text
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

ARROWS = 8
_LEGEND = {"D duplications": VERMILION, "L losses": PURPLE, "T transfers in/out": BLUE, "G gene copies": GREEN}
_MISSING = {"M missing from the data": GREY}


def draw_species(
    title: str, species: SpeciesTree, branches: Sequence[Row], transfers: Sequence[Row], are_written: bool
) -> Scene:
    """One method's rows: of branches.tsv if they `are_written` and else of genomes.tsv, and of transfers.tsv."""
    strongest = best_supported_transfers(transfers, are_written)
    arrows = [
        Arrow(
            species.names.index(row["donor"]),
            species.names.index(row["recipient"]),
            1 + 2.5 * _expected(row) / _expected(strongest[0]),
            f"{row['donor']} to {row['recipient']}: {_expected(row):.1f} on average, {row['transfers']} written",
        )
        for row in strongest
    ]
    legend = _LEGEND | (_MISSING if any(float(row["missing"]) for row in branches) else {})
    more = {f"arrows: the {len(arrows)} best-supported transfers, wider if more frequent": GREY} if arrows else {}
    ladder = Ladder(title, species, legend | more, arrows, SKY)
    for column in zip(*(_labels(row, legend) for row in branches), strict=True):
        ladder.column(column)
    return ladder.scene


def best_supported_transfers(transfers: Sequence[Row], are_written: bool = True) -> list[Row]:
    """Beside written counts, only pairs that a written history holds, so that the arrows agree with the labels."""
    shown = (row for row in transfers if _expected(row) > 0 and not (are_written and row["transfers"] == "0"))
    return sorted(shown, key=_expected, reverse=True)[:ARROWS]


def _expected(row: Row) -> float:
    return float(row["expected_transfers"])


def _labels(row: Row, legend: dict[str, str]) -> list[Text]:
    """In the legend's order. Counts of 0 are empty."""
    moved = f"{_count(row['transfers_in'])}/{_count(row['transfers_out'])}"
    duplications, losses, copies, missing = (
        _count(row[name]) for name in ("duplications", "losses", "copies", "missing")
    )
    counts = [duplications, losses, "0" if moved == "0/0" else moved, copies, missing]
    return [
        Text((0, 0), f"{words[0]} {count}" * (count != "0"), colour)
        for (words, colour), count in zip(legend.items(), counts, strict=False)
    ]


def _count(cell: str) -> str:
    """A small average keeps a decimal."""
    return f"{round(float(cell), 1):g}" if float(cell) < 10 else str(round(float(cell)))
