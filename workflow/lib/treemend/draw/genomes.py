"""The size of each ancestor's genome, with what it gained and lost on the branch above it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from treemend.draw.ladder import Arrow, Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, Scene, Text
from treemend.draw.species import mark_polyploidies
from treemend.results.findings import RATE_WORDS, accepted, kept, unusual, without_genes
from treemend.results.processes import polyploidy_label
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

_MOST_ARROWS = 12
# By column of genomes.tsv
_SIZE = {"copies": ("genes", GREY)}
_GAINS = {"originations": ("new families", GREEN), "duplications": ("duplications", VERMILION)}
_GAINS |= {"transfers_in": ("transfers received", BLUE)}
_LOSSES = {"losses": ("losses", PURPLE)}
_MISSING = {"missing": ("missing from the data", SKY)}


def draw_genomes(
    title: str,
    species: SpeciesTree,
    genomes: Sequence[Row],
    rates: Iterable[Row],
    highways: Iterable[Row],
    polyploidies: Sequence[Row] = (),
) -> Scene:
    """The rows are one method's, of genomes.tsv, branch_rates.tsv, highways.tsv and polyploidies.tsv."""
    missing = _MISSING if any(float(row["missing"]) for row in genomes) else {}
    legend = {f"■ {words}": colour for words, colour in (_SIZE | _GAINS | _LOSSES | missing).values()}
    arrows = [
        Arrow(
            species.names.index(row["donor"]),
            species.names.index(row["recipient"]),
            2.5,
            f"{row['donor']} to {row['recipient']}",
        )
        for row in accepted(highways)[:_MOST_ARROWS]
    ]
    legend |= {"★ polyploidy": VERMILION} if (polyploidies := kept(polyploidies)) else {}
    ladder = Ladder(title, species, legend | ({"→ highway": ORANGE} if arrows else {}), arrows, ORANGE)
    sizes, gains, losses = ([_stack(row, parts) for row in genomes] for parts in (_SIZE, _GAINS, _LOSSES))
    ladder.bars(sizes, _longest(sizes))
    # The root gains most families, which would dwarf all other bars.
    gains[-1] = [part for part in gains[-1] if part[1] != GREEN]
    ladder.bars(gains, most := _longest(gains + losses), "+")
    ladder.bars(losses, most, "−")
    if missing:
        ladder.bars([_stack(row, missing) for row in genomes], max(most, *(float(row["missing"]) for row in genomes)))
    empty = without_genes(genomes, species.tree.names)
    marks = defaultdict[str, list[str]](list, {name: ["no genes in the data"] for name in empty})
    for row in polyploidies:
        marks[row["branch"]].append(polyploidy_label(row))
    mark_polyploidies(ladder, species, polyploidies)
    for row, rate in unusual(rates, empty):
        marks[row["branch"]].append(f"{RATE_WORDS[rate]} ×{float(row[f'{rate}_factor']):.2g}")
    ladder.column([Text((0, 0), ", ".join(marks[name]), bold=True) for name in species.names])
    return ladder.scene


def _stack(row: Row, parts: dict[str, tuple[str, str]]) -> list[tuple[float, str, str]]:
    return [
        (float(row[name]), colour, f"{row['branch']}: {float(row[name]):,.1f} {words}")
        for name, (words, colour) in parts.items()
    ]


def _longest(stacks: list[list[tuple[float, str, str]]]) -> float:
    return max(sum(part[0] for part in stack) for stack in stacks)
