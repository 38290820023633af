"""What one gene asks of a method's tables, as far as that is known before a family is read."""

from dataclasses import dataclass, replace

from treemend.io.schema import Config
from treemend.methods.method import Method
from treemend.methods.steps import STEPS
from treemend.pooled import FEWEST_FOR_FACTORS

# For a gene: in one tree with all its roots, in the few trees that a search draws, and in a sample with much conflict.
CLADES, _DRAWN_CLADES, _SAMPLED_CLADES = 4, 12, 50
_PLACES = 11, 2  # In a column, for a cell and for a stray clade
_SAMPLED_WORK = 2  # Times that of one tree, as is usual
# CPU seconds for a gene: in each cell of a table, and for its draws of histories.
_PER_CELL = {"pool_rates": 3e-6, "correct_trees": 4e-7, "sum_branch_slopes": 1.5e-7, "reconcile_trees": 6e-7}
# The same for each pair of species, where many species trees are tried.
_PER_PAIR = {"climb_species_tree": 4e-6, "support_species_tree": 4e-6}
_PER_PAIR |= {"fit_species_roots": 2e-6, "weigh_species_roots": 3e-7}
_PER_BRANCH = {"fit_bare_rates": 3e-5, "tally_families": 1e-6}
_DRAWS, _AMALGAMATION = 2e-4, 2e-3
_PER_GENE, _PER_COST = 5e-5, 1e-7


@dataclass(frozen=True)
class Load:
    method: Method | None
    species: int
    families: int
    has_samples: bool  # Or will have, from bootstraps

    @property
    def is_sampled(self) -> bool:
        return self.has_samples and (self.method is None or self.method.uses_sample)

    @property
    def clades(self) -> int:
        draws_trees = self.method and self.method.pooled_step and STEPS[self.method.pooled_step].redraw
        return _SAMPLED_CLADES if self.is_sampled else _DRAWN_CLADES if draws_trees else CLADES

    @property
    def is_dated(self) -> bool:
        return self.method is not None and self.method.config["model"] == "dtl-dated"

    @property
    def may_sort(self) -> bool:
        """Whether lineage sorting is found is known only after the fit."""
        wanted = self.method.config.get("lineage_sorting", "none") if self.method else "none"
        return wanted != "none" and (wanted != "auto" or self.families >= FEWEST_FOR_FACTORS)

    @property
    def cells(self) -> float:
        """Of the species tree, under parsimony."""
        return self.species**2 / 2 if self.is_dated else 2 * self.species

    def slots(self, for_histories: bool, for_a_cell: float = 1, for_a_stray: float = 1) -> float:
        """A likelihood's cells, and the stray clades of sorting with two for each node. Histories have all slices."""
        cells = (6 + self.species / 2 * for_histories if self.is_dated else 2.5) * self.species
        strays = min(25 * self.species, 5000 + 2 * self.species, 15_000) + 4 * self.species
        return for_a_cell * cells + for_a_stray * strays * self.may_sort

    def places(self, for_histories: bool) -> float:
        """The length of a clade's column."""
        return self.slots(for_histories, *_PLACES)

    def draws_in(self, rule: str) -> bool:
        """Whether a likelihood's histories are drawn there."""
        return rule == "reconcile_trees" or (rule == "correct_trees" and self.is_sampled)

    def seconds(self, rule: str, steps: list[str]) -> float:
        """On the species tree's side: the sequences come on top."""
        sampled = _SAMPLED_WORK if self.is_sampled else 1
        if rule in _PER_PAIR:
            return _PER_GENE + _PER_PAIR[rule] * self.species**2 * sampled
        if rule in _PER_BRANCH:
            return 2 * _PER_GENE + _PER_BRANCH[rule] * self.species * sampled
        seconds = _PER_GENE + _PER_COST * self.cells * (1 + 10 * len(steps)) + _AMALGAMATION * ("amalgamate" in steps)
        if not (self.method and self.method.pooled_step and rule in _PER_CELL):
            return seconds
        if rule == "reconcile_trees" and not self.method.has_likely_events:
            return seconds
        draws = self.draws_in(rule)
        slots = self.slots(draws) * sampled
        return _PER_GENE + _DRAWS * draws + _PER_CELL[rule] * slots


def slowest_per_gene(config: Config, species: int, families: int, has_samples: bool) -> float:
    """CPU seconds in a batch's jobs: those of the slowest method, or of weighing the species tree's roots."""
    bare = Load(None, species, families, has_samples)
    seconds = [bare.seconds("weigh_species_roots", [])] if "species_rooting" in config else []
    for method in map(Method, config["methods"]):
        load = replace(bare, method=method)
        correction = load.seconds("correct_trees", method.steps) if method.steps else 0
        seconds.append(correction + load.seconds("reconcile_trees", []))
    return max(seconds)
