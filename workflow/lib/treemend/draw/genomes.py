"""The size of each ancestor's genome, with what it gained and lost on the branch above it."""

from collections.abc import Sequence

from treemend.draw.ladder import Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, Scene
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

# By column of genomes.tsv
_SIZE = {"copies": ("genes", GREY)}
_GAINS = {"originations": ("new families", GREEN), "duplications": ("duplications", VERMILION)}
_GAINS |= {"transfers_in": ("transfers received", BLUE)}
_LOSSES = {"losses": ("losses", PURPLE)}


def draw_genomes(title: str, species: SpeciesTree, genomes: Sequence[Row]) -> Scene:
    """The rows are one method's, of genomes.tsv."""
    legend = {f"■ {words}": colour for words, colour in (_SIZE | _GAINS | _LOSSES).values()}
    ladder = Ladder(title, species, legend, [], ORANGE)
    sizes, gains, losses = ([_stack(row, parts) for row in genomes] for parts in (_SIZE, _GAINS, _LOSSES))
    ladder.bars(sizes, _longest(sizes))
    # The root gains most families, which would dwarf all other bars.
    gains[-1] = [part for part in gains[-1] if part[1] != GREEN]
    ladder.bars(gains, most := _longest(gains + losses), "+")
    ladder.bars(losses, most, "−")
    return ladder.scene


def _stack(row: Row, parts: dict[str, tuple[str, str]]) -> list[tuple[float, str, str]]:
    return [
        (float(row[name]), colour, f"{row['branch']}: {float(row[name]):,.1f} {words}")
        for name, (words, colour) in parts.items()
    ]


def _longest(stacks: list[list[tuple[float, str, str]]]) -> float:
    return max(sum(part[0] for part in stack) for stack in stacks)
