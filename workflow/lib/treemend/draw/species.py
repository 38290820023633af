"""The species tree, with all families' events beside its branches."""

from collections.abc import Sequence

from treemend.draw.ladder import Arrow, Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, INK, PURPLE, SKY, VERMILION, Scene, Text
from treemend.results.findings import kept
from treemend.results.processes import polyploidy_label
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

ARROWS = 8
# By the letter of a label: its words, its colour and its columns
_LABELS = {
    "N": ("new families", GREEN, ["originations"]),
    "D": ("duplications", VERMILION, ["duplications"]),
    "T": ("transfers in/out", BLUE, ["transfers_in", "transfers_out"]),
    "R": ("arrivals that replaced a gene", BLUE, ["replacements"]),
    "P": ("of the gains, by polyploidy", VERMILION, ["polyploid"]),
    "L": ("losses", PURPLE, ["losses"]),
    "M": ("missing from the data", GREY, ["missing"]),
    "G": ("gene copies", INK, ["copies"]),
}


def draw_species(
    title: str,
    species: SpeciesTree,
    branches: Sequence[Row],
    transfers: Sequence[Row],
    are_written: bool,
    polyploidies: Sequence[Row] = (),
) -> Scene:
    """One method's rows: of branches.tsv if they `are_written` and else of genomes.tsv, and of transfers.tsv."""
    strongest = best_supported_transfers(transfers, are_written)
    arrows = [
        Arrow(
            species.names.index(row["donor"]),
            species.names.index(row["recipient"]),
            1 + 2.5 * _expected(row) / _expected(strongest[0]),
            f"{row['donor']} to {row['recipient']}: {_expected(row):.1f} expected, {row['transfers']} written",
        )
        for row in strongest
    ]
    rarer = {letter: any(float(row.get(_LABELS[letter][2][0], 0)) for row in branches) for letter in "RPM"}
    letters = [letter for letter in _LABELS if rarer.get(letter, True)]
    legend = {f"{letter} {_LABELS[letter][0]}": _LABELS[letter][1] for letter in letters}
    more = {f"arrows: the {len(arrows)} best-supported transfers, wider if more frequent": GREY} if arrows else {}
    more |= {"★ polyploidy": VERMILION} if kept(polyploidies) else {}
    ladder = Ladder(title, species, legend | more, arrows, SKY)
    for letter in letters:
        ladder.column([_label(row, letter) for row in branches])
    mark_polyploidies(ladder, species, kept(polyploidies))
    return ladder.scene


def mark_polyploidies(ladder: Ladder, species: SpeciesTree, polyploidies: Sequence[Row]) -> None:
    for branch in dict.fromkeys(row["branch"] for row in polyploidies):
        titles = [f"{branch}: {polyploidy_label(row)}" for row in polyploidies if row["branch"] == branch]
        ladder.stars(species.names.index(branch), titles, VERMILION)


def best_supported_transfers(transfers: Sequence[Row], are_written: bool = True) -> list[Row]:
    """Beside written counts, only pairs that a written history holds, so that the arrows agree with the labels."""
    shown = (row for row in transfers if _expected(row) > 0 and not (are_written and row["transfers"] == "0"))
    return sorted(shown, key=_expected, reverse=True)[:ARROWS]


def _expected(row: Row) -> float:
    return float(row["expected_transfers"])


def _label(row: Row, letter: str) -> Text:
    """Empty for counts of 0."""
    _, colour, columns = _LABELS[letter]
    counts = [_count(row[column]) for column in columns]
    return Text((0, 0), f"{letter} {'/'.join(counts)}" * any(count != "0" for count in counts), colour)


def _count(cell: str) -> str:
    """A small average keeps a decimal."""
    return f"{round(float(cell), 1):g}" if float(cell) < 10 else str(round(float(cell)))
