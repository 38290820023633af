"""The figures of a whole run, by name. Its folder, its report and `treemend draw` all take them from here."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from treemend.draw.ages import draw_ages
from treemend.draw.discordance import draw_discordance
from treemend.draw.genomes import draw_gains, draw_genomes
from treemend.draw.heat import draw_functions, draw_presence, draw_transfers
from treemend.draw.roots import draw_roots
from treemend.draw.scene import Scene
from treemend.draw.species import draw_species
from treemend.draw.view import View
from treemend.errors import InputError, nearest
from treemend.results.findings import EVENTS, accepted, kept
from treemend.results.folder import Results

TEXT_SCALE = 0.64  # Points for a pixel, at which letters have the 6 to 7 points that journals ask for
_MOST_ROWS, _MOST_COLUMNS, _MOST_FAMILIES = 150, 60, 30  # The first two are in species.
_ROOMS = (2, 1.6, 1.3, 1, 0.85, 0.7, 0.6, 0.5, 0.4, 0.33, 0.27, 0.2)


@dataclass(frozen=True)
class Figure:
    results: Results
    draw: Callable[[View], Scene]
    has_tree: bool = True
    is_square: bool = False  # It has a column for each node too.

    def view(self, top: int | None = None, room: float = 1) -> View:
        species, most = self.results.species, round(_MOST_COLUMNS * min(room, 1)) if self.is_square else _MOST_ROWS
        return View(species, self.results.names, species.tree.root if top is None else top, most, room)

    def with_its_clades(self) -> Iterator[tuple[str, Scene]]:
        """The whole tree, and then each clade that is folded in an earlier picture."""
        views = [self.view()]
        for view in views:
            yield self.results.species.names[view.top], self.draw(view)
            views += map(self.view, sorted(view.folded) if self.has_tree else [])

    def within(self, pixels: float, top: int | None) -> Scene:
        """As roomy as fits, or as narrow as it can be."""
        for room in _ROOMS:
            if (scene := self.draw(self.view(top, room))).size[0] <= pixels:
                break
        return scene.untitled()


def _genomes(results: Results, method: str) -> Figure | None:
    if not results.has("genomes.tsv"):
        return None
    rows, rates = results.by_branch("genomes.tsv", method), results.any_rows("branch_rates.tsv", method)
    return Figure(results, partial(draw_genomes, f"Genomes by {method}", rows, rates, _polyploidies(results, method)))


def _gains(results: Results, method: str) -> Figure | None:
    if not results.has("genomes.tsv") or "families_gained" not in (rows := results.by_branch("genomes.tsv", method))[0]:
        return None
    return Figure(results, partial(draw_gains, f"Gene families by {method}", rows, _polyploidies(results, method)))


def _species(results: Results, method: str) -> Figure:
    title, rows = f"Events in the written histories of {method}", results.by_branch("branches.tsv", method)
    return Figure(results, partial(draw_species, title, rows, _polyploidies(results, method)))


def _transfers(results: Results, method: str) -> Figure | None:
    number = {name: node for node, name in enumerate(results.species.names)}
    transfers = np.zeros((len(number), len(number)))
    for row in results.rows("transfers.tsv", method=method):
        transfers[number[row["donor"]], number[row["recipient"]]] = float(row["expected_transfers"] or row["transfers"])
    highways = [
        (number[row["donor"]], number[row["recipient"]]) for row in accepted(results.any_rows("highways.tsv", method))
    ]
    draw = partial(draw_transfers, f"Transfers by {method}", transfers, highways)
    return Figure(results, draw, is_square=True) if transfers.any() else None


def presence(results: Results, method: str, families: Sequence[str] = ()) -> Figure | None:
    """Without `families`, those that were most surely gained and lost, the commonest first."""
    found, parent = results.ancestors(method), results.species.tree.parent
    if families:
        known = {name: row if name in families else None for name, row in found}
        if unknown := [name for name in families if name not in known]:
            raise InputError(
                f"{results.path}: {method} has no '{unknown[0]}'. Did you mean '{nearest(unknown[0], known)}'?"
            )
        chosen = {name: row for name in families if (row := known[name]) is not None}
    else:
        most = heapq.nlargest(_MOST_FAMILIES, found, key=lambda one: ((one[1] - one[1][parent]) ** 2).sum())
        chosen = dict(sorted(most, key=lambda one: -one[1].sum()))
    return Figure(results, partial(draw_presence, f"Families in each ancestor by {method}", chosen)) if chosen else None


def _functions(results: Results, method: str) -> Figure | None:
    rows = [
        row for row in results.functions if row["method"] == method and any(row[f"{one}_q_value"] for one in EVENTS)
    ]
    return Figure(results, partial(draw_functions, f"Functions by {method}", rows), has_tree=False) if rows else None


def _discordance(results: Results, method: str) -> Figure | None:
    rows = results.any_rows("discordance.tsv", method)
    return Figure(results, partial(draw_discordance, f"Gene lineages by {method}", rows)) if rows else None


def _ages(results: Results, _: str) -> Figure | None:
    return Figure(results, partial(draw_ages, ages)) if (ages := results.ages) else None


def _roots(results: Results, _: str) -> Figure | None:
    roots, supports = results.roots, results.species_supports
    return Figure(results, partial(draw_roots, roots, supports)) if roots or supports else None


def _polyploidies(results: Results, method: str) -> list[dict[str, str]]:
    return kept(results.any_rows("polyploidies.tsv", method))


# As `results.outputs.FIGURES`. Each gives None if the run has nothing for it.
BY_NAME: dict[str, Callable[[Results, str], Figure | None]] = {
    "gains": _gains,
    "genomes": _genomes,
    "species": _species,
    "transfers": _transfers,
    "presence": presence,
    "functions": _functions,
    "discordance": _discordance,
    "ages": _ages,
    "roots": _roots,
}


def all_figures(results: Results) -> Iterator[tuple[str, str, Figure]]:
    """Each with its name and its method, which is empty for those of the species tree alone."""
    for name, make in BY_NAME.items():
        for method in [""] if name in ("ages", "roots") else results.labels:
            if figure := make(results, method):
                yield name, method, figure
