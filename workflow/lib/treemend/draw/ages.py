"""The dated species tree, with each age's interval."""

from collections.abc import Sequence

from treemend.draw.ladder import Ladder
from treemend.draw.scene import GREY, INK, SKY, VERMILION, Line, Scene, Text
from treemend.draw.view import View
from treemend.results.table import Row

_GIVEN = {INK: "with a given age or bound", VERMILION: "the families contradict the given age"}


def draw_ages(ages: Sequence[Row], view: View) -> Scene:
    """The rows are those of species_ages.tsv."""
    by_name = {row["node"]: row for row in ages}
    rows = [by_name.get(name) for name in view.species.names]
    top = by_name[view.species.names[view.top]]
    ladder, bars = Ladder("The dated species tree", view, 420, float(top["age_high"]) - float(top["age"])), []
    for node, y in ladder.y.items():
        if row := rows[node]:
            ends = [
                (ladder.right[node] - ladder.unit * (float(row[end]) - float(row["age"])), y)
                for end in ("age_low", "age_high")
            ]
            bars.append(Line(ends, SKY, 6, title=f"{view.label(node)}: {_words(row)}"))
    ladder.scene.lines[:0] = bars
    ladder.column([Text((0, 0), _words(row) if row else "", _colour(row), 10) for row in rows])
    legend = {"■ 95% interval": SKY} | {
        words: colour for colour, words in _GIVEN.items() if colour in map(_colour, ages)
    }
    return ladder.finished(legend, rows)


def _words(row: Row) -> str:
    age, low, high = (f"{float(f'{float(row[name]):.3g}'):g}" for name in ("age", "age_low", "age_high"))
    return age if low == high else f"{age} ({low} to {high})"


def _colour(row: Row | None) -> str:
    return (
        GREY if not row or not (row["given_min"] or row["given_max"]) else VERMILION if row["conflicts_with"] else INK
    )
