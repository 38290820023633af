"""The probabilistic model of a setting, and the rates that suit a set of gene trees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from treemend.native.arrays import Bools, Floats
from treemend.reconcile.likelihood.cells import SEARCH_EPOCHS, Cells, height_of
from treemend.reconcile.likelihood.components.coalescent import SpeciesSplits
from treemend.reconcile.likelihood.components.distance import paths
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy, odds_of, places_of
from treemend.reconcile.likelihood.components.replacement import Replacement
from treemend.reconcile.likelihood.components.unsampled import epoch_gaps
from treemend.reconcile.likelihood.fitting import mode_of
from treemend.reconcile.likelihood.kernels.branches import add_by_branch, own_slopes
from treemend.reconcile.likelihood.kernels.chances import weight_slopes
from treemend.reconcile.likelihood.kernels.clades import Clades, Families, pruned
from treemend.reconcile.likelihood.kernels.columns import NEVER
from treemend.reconcile.likelihood.kernels.uses import expected_uses, join_uses, log_likelihoods, smaller_than
from treemend.reconcile.likelihood.layout import Layout, rule_set
from treemend.reconcile.likelihood.nests import cells_needed
from treemend.reconcile.likelihood.parameters import EVENT_RATES, PARAMETERS, RATES, GeneRates, left_out
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.likelihood.rules import RuleSet
from treemend.reconcile.optimise import Fit, Parameter
from treemend.trees.species import SpeciesTree

_LENIENT, _LEAST_USE = 2.5, 1e-4  # A join is dropped if it is so improbable even at so many times the rates.
_UNUSED = {"dl": ["transfer_rate", "timeliness"], "dtl": ["absence"], "dtl-dated": ["evenness", "timeliness"]}

# From a family and rows of its own factors to a table for each row. By branch, that has the slopes of the
# log-likelihood in the logarithms of the four `RATES`, and then their expected events.
OwnSlopes = Callable[[Clades, Floats], Floats]


@dataclass(frozen=True, eq=False)
class GeneModel:
    species: SpeciesTree
    name: str  # dl, dtl or dtl-dated
    missing: Floats  # For each species, the share of its genes that the data lack
    fixed: Mapping[str, float]  # Fields of GeneRates that the user set
    factors: Floats | None = None  # Of each branch's `RATES`
    fewest_genes: int = 1  # Smaller families were left out of the data, which a fit must allow for.
    splits: SpeciesSplits | None = None  # With lineage sorting
    cuts: tuple[int, ...] = ()  # The fewest cells of each branch
    lengths: Floats | None = None  # Fitted ones, in place of the species tree's. Then `cuts` alone give the cells.
    transfer_parts: frozenset[str] = frozenset()  # Keys of `OF_PART`
    replacement: Replacement | None = None
    polyploidies: tuple[Polyploidy, ...] = ()

    def layout(self, for_histories: bool = False) -> Layout:
        """Histories get every time slice, so that transfers join contemporaries."""
        epochs = np.inf if for_histories and self.name == "dtl-dated" else SEARCH_EPOCHS
        is_bare, has_unsampled = self.lengths is not None, "unsampled" in self.transfer_parts
        shapes = tuple(event.shape for event in self.polyploidies)
        return Layout(self.species, self.name, self.splits, self.cuts, is_bare, epochs, has_unsampled, shapes)

    def process(self, rates: GeneRates) -> GeneProcess:
        return self.weighed(rule_set(self.layout()), rates)

    def coupled_process(self, apparent: GeneRates, for_histories: bool = False) -> GeneProcess:
        """With replacement, if the model has it. Fits and searches go without, at the rates that suit them."""
        rates = self.replacement.for_draws(apparent) if self.replacement else apparent
        return replace(self.weighed(rule_set(self.layout(for_histories)), rates), replacement=self.replacement)

    def process_for_histories(self, rates: GeneRates) -> GeneProcess:
        return self.coupled_process(rates, for_histories=True)

    @property
    def has_finer_histories(self) -> bool:
        """Whether their process is another than that of fits and searches."""
        return self.name == "dtl-dated" or self.replacement is not None

    @property
    def history_places(self) -> int:
        """The length of a clade's column."""
        grammar = rule_set(self.layout(for_histories=True)).grammar
        return len(grammar.role) + grammar.direct

    def weighed(self, rules: RuleSet, rates: GeneRates) -> GeneProcess:
        factors = np.ones((self.species.tree.size, len(RATES))) if self.factors is None else self.factors.copy()
        by_branch = dict(zip(RATES, factors.T, strict=True))
        by_branch["duplication"][-1] *= rates.root_duplication
        by_branch["loss"][-1] *= rates.root_loss
        duration = durations(rules.cells, rates) * (1 if self.lengths is None else self.lengths[rules.cells.branch])
        values: dict[str, Any] = vars(rates) | by_branch | {"duration": duration, "own_split": 1, "split": 1}
        values |= {"late_origin": 1 - rates.root_origin, "missing": self.missing, "present": 1 - self.missing}
        values |= {"kinship": np.exp(-rates.distance_decay * paths(self.species))} | odds_of(self.polyploidies)
        if "staying" in rules.slots:
            staying = np.exp(-epoch_gaps(rules.cells) / rates.absence) if rates.absence else 0
            values |= {"sampled_share": 1 - rates.unsampled_share, "staying": staying}
        return GeneProcess(rules, values, places_of(self.polyploidies, self.species))

    def cuts_for(self, rates: GeneRates, family: Clades) -> tuple[int, ...]:
        """Those that its nested events need. Most families need none, and share one set of rules."""
        if not self.allows(family):
            return ()
        process = self.process(rates)
        needed, cells = cells_needed(process, family), process.rules.cells
        return tuple(needed.tolist()) if len(cells.cut(needed).branch) > len(cells.branch) else ()

    def pruned(self, rates: GeneRates, families: Sequence[Clades]) -> list[Clades]:
        """Without the joins and roots that no rates near these would give any weight. Those are most of them."""
        sums = self.process(rates.times(np.full(len(EVENT_RATES), _LENIENT))).sums
        uses = join_uses(sums, Families.of(families)) if families else []
        return [pruned(*family, _LEAST_USE) for family in zip(families, uses, strict=True)]

    @cached_property
    def usual_rates(self) -> GeneRates:
        return GeneRates(**{name: parameter.start for name, parameter in self._parameters.items()} | self._held)

    @property
    def is_fitted(self) -> Bools:
        """For each of `RATES`. Recipients go with transfers."""
        return np.array([name not in self._held for name in (*EVENT_RATES, "transfer_rate")])

    def with_factors(self, factors: Floats | None) -> "GeneModel":
        return replace(self, factors=factors)

    def with_splits(self, splits: SpeciesSplits | None) -> "GeneModel":
        return replace(self, splits=splits)

    @property
    def for_searches(self) -> "GeneModel":
        return self.with_splits(self.splits.for_searches) if self.splits and self.splits.for_searches else self

    def slopes_at(self, rates: GeneRates) -> OwnSlopes:
        process, small = self.process(rates), smaller_than(self.fewest_genes)
        shared = process.rules.grammar, process.rules.branches, process.rules.weights(process.values)
        return lambda family, factors: own_slopes(*shared, Families.one(family), small, factors)

    def all_slopes(self, rates: GeneRates, families: Families) -> tuple[float, Floats, dict[str, Floats]]:
        """The log-likelihood, a table as of `OwnSlopes`, and the slopes in the logarithms of all that has a name."""
        process = self.process(rates)
        score, by_branch, slopes = self.slopes_in(process, families)
        cells = process.rules.cells
        slopes["root_length"] = slopes["duration"][cells.branch == self.species.tree.root]
        slopes["evenness"] = slopes["duration"] * rates.evenness * (cells.even - cells.duration)
        slopes["evenness"] /= process.values["duration"]
        for share, rest in (("root_origin", "late_origin"), ("unsampled_share", "sampled_share")):
            if share in slopes:
                slopes[share] -= slopes[rest] * process.values[share] / max(np.sum(process.values[rest]), 1e-9)
        for name, value, sign in (("distance_decay", "kinship", 1), ("absence", "staying", -1)):
            if value in slopes and vars(rates)[name]:
                slopes[name] = sign * slopes[value] * np.log(process.values[value])
        slopes["length"] = np.add.reduceat(slopes["duration"], cells.lowest)
        return score, by_branch, slopes

    def slopes_in(self, process: GeneProcess, families: Families) -> tuple[float, Floats, dict[str, Floats]]:
        """As `all_slopes`, but only in the values that rules take."""
        rules, (score, uses) = process.rules, expected_uses(process.chances, families, self.fewest_genes)
        slopes, by_branch = weight_slopes(process.chances, uses), np.zeros((self.species.tree.size, 2 * len(RATES)))
        add_by_branch(rules.grammar, rules.branches, uses, slopes, by_branch)
        return score, by_branch, rules.by_name(slopes)

    def log_likelihood(self, rates: GeneRates, families: Sequence[Clades]) -> Floats:
        """Of each family."""
        return self.log_likelihood_in(self.process(rates), Families.of(families), 0, len(families))

    def log_likelihood_in(self, process: GeneProcess, families: Families, start: int, stop: int) -> Floats:
        return log_likelihoods(process.sums, families, start, stop, self.fewest_genes)

    def allows(self, family: Clades) -> bool:
        """Whether the rates that are fixed at 0, if any, leave the family possible."""
        return all(self.fixed.values()) or self.log_likelihood(self.usual_rates, [family])[0] > NEVER / 2

    def fit(self, families: Sequence[Clades], start: GeneRates | None = None, enough: float = 0.01) -> Fit:
        """One set of rates for all families. It stops within about `enough` of the highest log-likelihood."""
        free = {name: parameter for name, parameter in self._parameters.items() if name not in self._held}
        usual, *bounds = np.log([[one.start, one.lowest, one.highest] for one in free.values()]).reshape(-1, 3).T

        def values(point: Floats) -> dict[str, float]:
            return self._held | dict(zip(free, np.exp(point).tolist(), strict=True))

        def measure(some: Families, point: Floats) -> tuple[float, Floats]:
            score, _, found = self.all_slopes(GeneRates(**values(point)), some)
            priors = [PARAMETERS[name].prior(times) for name, times in zip(free, np.exp(point - usual), strict=True)]
            slopes = [found[name].sum() + slope for name, (_, slope) in zip(free, priors, strict=True)]
            return score + sum(prior for prior, _ in priors), np.array(slopes)

        point = np.log([getattr(start, name) for name in free]).clip(*bounds) if start else usual
        score, point = mode_of(measure, families, point, np.array(bounds), enough, is_near=start is not None)
        sides = {"lower": point <= bounds[0], "upper": point >= bounds[1]}
        return Fit(values(point), float(score), {name: side for side in sides for name in compress(free, sides[side])})

    @cached_property
    def _held(self) -> dict[str, float]:
        unused = dict.fromkeys(_UNUSED[self.name], 0.0) | left_out(self.transfer_parts)
        return {name: float(value) for name, value in self.fixed.items()} | unused

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        height = height_of(self.species)
        return {name: row.at(height) for name, row in PARAMETERS.items()}


def durations(cells: Cells, rates: GeneRates) -> Floats:
    duration = (1 - rates.evenness) * cells.duration + rates.evenness * cells.even
    return np.where(cells.branch == cells.branch[-1], cells.duration * rates.root_length, duration)
