"""The species tree, with all families' written events beside its branches."""

from collections.abc import Sequence

from treemend.draw.ladder import Arrow, Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, PURPLE, SKY, VERMILION, Scene, Text
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

ARROWS = 8
_LEGEND = {"D duplications": VERMILION, "L losses": PURPLE, "T transfers in/out": BLUE, "G gene copies": GREEN}


def draw_species(title: str, species: SpeciesTree, branches: Sequence[Row], transfers: Sequence[Row]) -> Scene:
    """The rows are one method's, of branches.tsv and transfers.tsv."""
    strongest = best_supported_transfers(transfers)
    arrows = [
        Arrow(
            species.names.index(row["donor"]),
            species.names.index(row["recipient"]),
            1 + 2.5 * _expected(row) / _expected(strongest[0]),
            f"{row['donor']} to {row['recipient']}: {row['transfers']} written, {_expected(row):.1f} expected",
        )
        for row in strongest
    ]
    more = {f"arrows: the {len(arrows)} best-supported transfers, wider if more frequent": GREY} if arrows else {}
    ladder = Ladder(title, species, _LEGEND | more, arrows, SKY)
    for column in zip(*map(_labels, branches), strict=True):
        ladder.column(column)
    return ladder.scene


def best_supported_transfers(transfers: Sequence[Row]) -> list[Row]:
    """Only pairs that a written history holds, so that the arrows agree with the labels."""
    written = (row for row in transfers if row["transfers"] != "0" and _expected(row) > 0)
    return sorted(written, key=_expected, reverse=True)[:ARROWS]


def _expected(row: Row) -> float:
    return float(row["expected_transfers"])


def _labels(row: Row) -> list[Text]:
    """In the legend's order. Counts of 0 are empty."""
    moved = f"{row['transfers_in']}/{row['transfers_out']}"
    counts = [row["duplications"], row["losses"], "0" if moved == "0/0" else moved, row["copies"]]
    return [
        Text((0, 0), f"{words[0]} {count}" * (count != "0"), colour)
        for (words, colour), count in zip(_LEGEND.items(), counts, strict=True)
    ]
