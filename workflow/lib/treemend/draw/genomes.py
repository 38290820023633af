"""The size of each ancestor's genome, with what it gained and lost on the branch above it."""

from collections import defaultdict
from collections.abc import Sequence

from treemend.draw.ladder import Ladder, Part, Stack
from treemend.draw.scene import BLUE, GREEN, GREY, INK, PURPLE, SKY, VERMILION, Scene, Text
from treemend.draw.species import mark_polyploidies
from treemend.draw.view import View
from treemend.results.findings import RATE_WORDS, unseen_families, unusual, without_genes
from treemend.results.processes import polyploidy_label
from treemend.results.table import Row

_ROOM_FOR_REMARKS = 0.5
# By column of genomes.tsv
_SIZE = {"copies": ("genes", GREY)}
_GAINS = {"originations": ("new families", GREEN), "duplications": ("duplications", VERMILION)}
_GAINS |= {"transfers_in": ("transfers received", BLUE)}
_LOSSES = {"losses": ("losses", PURPLE)}
_MISSING = {"missing": ("missing from the data", SKY)}
_OF_GAINS = {"replacements": ("R", "arrivals that replaced a gene", BLUE)}
_OF_GAINS |= {"polyploid": ("P", "of the gains, by polyploidy", VERMILION)}
_FAMILIES = {
    "families": ("families", "#9aa3ad"),
    "families_gained": ("gained", GREEN),
    "families_lost": ("lost", PURPLE),
}


def draw_genomes(
    title: str, genomes: Sequence[Row], rates: Sequence[Row], polyploidies: Sequence[Row], view: View
) -> Scene:
    """The rows are one method's: of genomes.tsv, of branch_rates.tsv, and the kept ones of polyploidies.tsv."""
    ladder, species = Ladder(title, view), view.species
    missing = _MISSING if any(float(row.get("missing", 0)) for row in genomes) else {}
    sizes, gains, losses = ([_stack(row, parts, view) for row in genomes] for parts in (_SIZE, _GAINS, _LOSSES))
    ladder.bars(sizes, _longest(view, sizes))
    # The root gains most families, which would dwarf all other bars.
    gains[-1] = [part for part in gains[-1] if part[1] != GREEN]
    ladder.bars(gains, most := _longest(view, gains, losses), "+")
    kinds = {key: look for key, look in _OF_GAINS.items() if any(float(row.get(key) or 0) for row in genomes)}
    for key, (letter, _, colour) in kinds.items():
        counts = (round(float(row[key])) for row in genomes)
        ladder.column([Text((0, 0), f"{letter} {count:,}" * bool(count), colour, 10) for count in counts])
    ladder.bars(losses, most, "−")
    if missing:
        stacks = [_stack(row, missing, view) for row in genomes]
        ladder.bars(stacks, max(most, _longest(view, stacks)))
    empty = without_genes(genomes, species.tree.names)
    marks = defaultdict[str, list[str]](list, {name: ["no genes in the data"] for name in empty})
    for row in polyploidies:
        marks[row["branch"]].append(polyploidy_label(row, view.names))
    for row, rate in unusual(rates, empty):
        marks[row["branch"]].append(f"{RATE_WORDS[rate]} ×{float(row[f'{rate}_factor']):.2g}")
    if view.room >= _ROOM_FOR_REMARKS:
        ladder.column([Text((0, 0), ", ".join(marks[name]), size=10) for name in species.names])
    legend = {f"■ {words}": colour for words, colour in (_SIZE | _GAINS | _LOSSES | missing).values()}
    legend |= {f"{letter} {words}": colour for letter, words, colour in kinds.values()}
    return ladder.finished(legend | mark_polyploidies(ladder, polyploidies), genomes)


def draw_gains(title: str, genomes: Sequence[Row], polyploidies: Sequence[Row], view: View) -> Scene:
    """Of whole families. The root's gains are its size."""
    ladder, rows = (
        Ladder(title, view),
        [*genomes[:-1], genomes[-1] | {"families_gained": "0", "families_gained_low": ""}],
    )
    stacks = {column: [_stack(row, {column: look}, view) for row in rows] for column, look in _FAMILIES.items()}
    sizes, *changes = stacks.values()
    for stack, row, count in zip(
        sizes, rows, unseen := unseen_families(genomes, view.species.tree.parent), strict=True
    ):
        stack += _stack(row | {"missing": str(count)}, _MISSING, view)
    for (column, own), sign in zip(stacks.items(), ("", "+", "−"), strict=True):
        spans = [[float(row[f"{column}_{end}"]) for end in ("low", "high") if row[f"{column}_low"]] for row in rows]
        ladder.bars(own, _longest(view, *changes) if sign else _longest(view, sizes), sign, spans)
    legend = {f"■ {words}": colour for words, colour in (_FAMILIES | (_MISSING if unseen.any() else {})).values()}
    legend |= {"— 95% interval": INK} if genomes[0]["families_low"] else {}
    return ladder.finished(legend | mark_polyploidies(ladder, polyploidies), genomes)


def _stack(row: Row, parts: dict[str, tuple[str, str]], view: View) -> list[Part]:
    name = view.names.get(row["branch"], row["branch"])
    return [
        (float(row[key]), colour, f"{name}: {float(row[key]):,.1f} {words}") for key, (words, colour) in parts.items()
    ]


def _longest(view: View, *columns: Sequence[Stack]) -> float:
    return max(sum(part[0] for part in stacks[node]) for stacks in columns for node in view.nodes)
