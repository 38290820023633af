"""Where on the species tree gene lineages go astray."""

from collections.abc import Sequence

from treemend.draw.ladder import Ladder
from treemend.draw.scene import GREY, ORANGE, SKY, VERMILION, Scene, Text
from treemend.results.findings import lopsided
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

_SHARES = {"concordant": ("follow the branch", GREY), "first": ("first alternative", ORANGE)}
_SHARES |= {"second": ("second alternative", SKY)}


def draw_discordance(title: str, species: SpeciesTree, discordance: Sequence[Row]) -> Scene:
    """The rows are one method's, of discordance.tsv."""
    ladder = Ladder(title, species, {f"■ {words}": colour for words, colour in _SHARES.values()}, [], GREY)
    rows = {row["branch"]: row for row in discordance}
    ladder.bars([_stack(rows[name]) if name in rows else [] for name in species.names], 1, None)
    astray = {name: f"{1 - float(row['concordant']):.0%} astray" for name, row in rows.items()}
    ladder.column([Text((0, 0), astray.get(name, "")) for name in species.names])
    marks = {row["branch"]: meaning for row, meaning in lopsided(discordance)}
    ladder.column([Text((0, 0), marks.get(name, ""), VERMILION, bold=True) for name in species.names])
    return ladder.scene


def _stack(row: Row) -> list[tuple[float, str, str]]:
    return [
        (float(row[name]), colour, f"{row['branch']}: {float(row[name]):.1%} {words}")
        for name, (words, colour) in _SHARES.items()
    ]
