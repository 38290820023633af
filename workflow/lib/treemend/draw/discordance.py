"""Where on the species tree gene lineages go astray."""

from collections.abc import Sequence

from treemend.draw.ladder import Ladder
from treemend.draw.scene import GREY, ORANGE, SKY, VERMILION, Scene, Text
from treemend.draw.view import View
from treemend.results.findings import lopsided
from treemend.results.table import Row

_SHARES = {"concordant": ("follow the branch", GREY), "first": ("first alternative", ORANGE)}
_SHARES |= {"second": ("second alternative", SKY)}


def draw_discordance(title: str, discordance: Sequence[Row], view: View) -> Scene:
    """The rows are one method's, of discordance.tsv."""
    ladder, species = Ladder(title, view), view.species
    rows = {row["branch"]: row for row in discordance}
    ladder.bars([_stack(rows[name]) if name in rows else [] for name in species.names], 1, None)
    astray = {name: f"{1 - float(row['concordant']):.0%} astray" for name, row in rows.items()}
    ladder.column([Text((0, 0), astray.get(name, "")) for name in species.names])
    marks = {row["branch"]: meaning for row, meaning in lopsided(discordance)}
    ladder.column([Text((0, 0), marks.get(name, ""), VERMILION, bold=True) for name in species.names])
    return ladder.finished(
        {f"■ {words}": colour for words, colour in _SHARES.values()}, [*map(rows.get, species.names)]
    )


def _stack(row: Row) -> list[tuple[float, str, str]]:
    return [
        (float(row[name]), colour, f"{row['branch']}: {float(row[name]):.1%} {words}")
        for name, (words, colour) in _SHARES.items()
    ]
