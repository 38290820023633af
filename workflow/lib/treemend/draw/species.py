"""The species tree, with the events of all families' written histories beside its branches."""

from collections.abc import Sequence

from treemend.draw.ladder import Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, INK, PURPLE, VERMILION, Scene, Text
from treemend.draw.view import View
from treemend.results.processes import polyploidy_label
from treemend.results.table import Row

# By the letter of a label: its words, its colour and its columns
_LABELS = {
    "N": ("new families", GREEN, ["originations"]),
    "D": ("duplications", VERMILION, ["duplications"]),
    "T": ("transfers in/out", BLUE, ["transfers_in", "transfers_out"]),
    "L": ("losses", PURPLE, ["losses"]),
    "M": ("missing from the data", GREY, ["missing"]),
    "G": ("gene copies", INK, ["copies"]),
}


def draw_species(title: str, branches: Sequence[Row], polyploidies: Sequence[Row], view: View) -> Scene:
    """One method's rows of branches.tsv, and its kept ones of polyploidies.tsv."""
    letters = [letter for letter in _LABELS if letter != "M" or any(float(row.get("missing", 0)) for row in branches)]
    ladder = Ladder(title, view)
    for letter in letters:
        ladder.column([_label(row, letter) for row in branches])
    legend = {f"{letter} {_LABELS[letter][0]}": _LABELS[letter][1] for letter in letters}
    return ladder.finished(legend | mark_polyploidies(ladder, polyploidies), branches)


def mark_polyploidies(ladder: Ladder, polyploidies: Sequence[Row]) -> dict[str, str]:
    """Returns their part of the legend."""
    names = ladder.view.names
    for branch in dict.fromkeys(row["branch"] for row in polyploidies):
        own = (row for row in polyploidies if row["branch"] == branch)
        titles = [f"{names.get(branch, branch)}: {polyploidy_label(row, names)}" for row in own]
        ladder.stars(ladder.view.species.names.index(branch), titles, VERMILION)
    return {"★ polyploidy": VERMILION} if polyploidies else {}


def _label(row: Row, letter: str) -> Text:
    """Empty for counts of 0."""
    _, colour, columns = _LABELS[letter]
    counts = [row[column] for column in columns]
    return Text((0, 0), f"{letter} {'/'.join(counts)}" * any(map(float, counts)), colour)
