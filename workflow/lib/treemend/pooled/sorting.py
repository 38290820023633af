"""Fit how much lineage sorting each species branch has, on many families.

A branch's length in coalescent units is its given length over the population size, times a factor of its own. The
factors are log-normal with a fitted spread, but for a few that can be anything, as that of a wrong branch is.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.threads import in_threads
from treemend.pooled import half_of
from treemend.pooled.transfers import ROUGH
from treemend.pooled.trials import LEAST_GAIN_EACH, Trial
from treemend.reconcile.likelihood.cells import branch_lengths
from treemend.reconcile.likelihood.components.coalescent import SpeciesSplits, coalescent_splits
from treemend.reconcile.likelihood.discordance import (
    CONCORDANT,
    WITH_FIRST,
    WITH_SECOND,
    expected_astray,
    triplet_counts,
)
from treemend.reconcile.likelihood.ensemble import Ensemble
from treemend.reconcile.likelihood.kernels.clades import Clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.optimise import Fit
from treemend.trees.species import SpeciesTree

_GRID = np.linspace(-4.5, 2.5, 71)  # Of the logarithm of a length in coalescent units
_ASTRAY = np.exp(-np.exp(_GRID))  # The chance that two lineages do not join on the branch
_SPREADS, _ODD = (
    np.array([0.1, 0.25, 0.5, 1, 2]),
    0.02,
)  # The factors' deviations to try; the share that can be anything
_START = 2.0  # The length of every branch in the first round
_TRIAL_ROUNDS, _ROUNDS = 3, 4  # Before the test, and after it
_MOST_TIMES_USUAL = 10  # For the rates of the trial: see `try_sorting`.
_RULED_OUT = 1e-3  # Alternatives so rare may have no splits, and then no count can speak against them.
# Of a family: the first alternative's lead over the second, and the two's excess over what the fit expects
_LEAD_SQUARED, _EXCESS, _EXCESS_SQUARED = range(3, 6)
_UNIT = 2.0**-24  # Sums are whole multiples of this, so that they are the same in any order.

Redraw = Callable[[GeneProcess], Sequence[Clades]]


@dataclass(frozen=True, eq=False)
class Sorting:
    population: float  # In the species tree's units
    lengths: Floats  # Of each branch, in coalescent units
    splits: SpeciesSplits
    sums: np.ndarray  # See `triplet_sums`
    is_fitted: bool = True

    @property
    def shares(self) -> Floats:
        counts = self.sums[:, :3] + 1e-9
        return counts / counts.sum(axis=1, keepdims=True)

    @property
    def lineages(self) -> Floats:
        return self.sums[:, :3].sum(axis=1) * _UNIT

    @property
    def p_unequal(self) -> Floats:
        """A score test, whose variance is taken from the families. One family's worth more allows for few of them."""
        ahead, squares = (
            (self.sums[:, WITH_FIRST] - self.sums[:, WITH_SECOND]) * _UNIT,
            self.sums[:, _LEAD_SQUARED] * _UNIT,
        )
        return np.array([math.erfc(z) for z in np.abs(ahead) / np.sqrt(2 * (squares + 1))])


def fixed_sorting(species: SpeciesTree, population: float) -> Sorting:
    lengths, sums = branch_lengths(species) / population, np.zeros((species.tree.size, _EXCESS_SQUARED + 1), np.int64)
    return Sorting(population, lengths, coalescent_splits(species, lengths), sums, is_fitted=False)


def try_sorting(model: GeneModel, plain: GeneRates, families: Sequence[Clades]) -> tuple[Trial, Sorting]:
    """What it gains at the `plain` rates, after a few rounds of expected counts and of lengths that suit them."""
    # Without sorting, the rates may have run off to where fast transfer explains any tree.
    species, usual = model.species, model.usual_rates
    rates = GeneRates(
        **{name: min(value, _MOST_TIMES_USUAL * vars(usual)[name]) for name, value in vars(plain).items()}
    )
    lengths = np.full(species.tree.size, _START)
    sorting = Sorting(math.nan, lengths, coalescent_splits(species, lengths, is_rough=True), np.empty(0))
    for rounds_left in reversed(range(_TRIAL_ROUNDS)):
        some = half_of(families, rounds_left) if rounds_left else families
        sorting = _next_round(model, rates, sorting, some, is_rough=rounds_left > 0)
    gain = model.with_splits(sorting.splits).log_likelihood(rates, families) - model.log_likelihood(rates, families)
    return Trial.of("sorting", gain, LEAST_GAIN_EACH), sorting


def fit_sorting(
    model: GeneModel, sorting: Sorting, families: Sequence[Clades], redraw: Redraw | None = None
) -> tuple[Sorting, Fit]:
    """More rounds, with the rates.

    Trees that were corrected without sorting have lost much of it, so each round can `redraw` them under the fit.
    """
    rates = model.usual_rates
    for number in range(_ROUNDS):
        if number % 2:
            rates = GeneRates(**model.with_splits(sorting.splits).fit(families, rates, ROUGH).values)
        if redraw:
            families = redraw(model.with_splits(sorting.splits).for_searches.process(rates))
        sorting = _next_round(model, rates, sorting, families)
    return sorting, model.with_splits(sorting.splits).fit(families, rates, ROUGH)


def triplet_sums(model: GeneModel, families: Iterable[tuple[GeneProcess, Ensemble]]) -> np.ndarray:
    """For each branch, sums over the families: of the three counts, and then of the columns named above."""
    splits = model.splits
    assert splits is not None

    def mean_counts(process: GeneProcess, family: Ensemble) -> Floats:
        each = [triplet_counts(process, splits, clades) for clades, _ in family]
        return np.average(each, axis=0, weights=[share for _, share in family])

    return _summed(model.species, splits, starmap(mean_counts, families))


def _summed(species: SpeciesTree, splits: SpeciesSplits, families: Iterable[Floats]) -> np.ndarray:
    sums, expected = np.zeros((species.tree.size, _EXCESS_SQUARED + 1), np.int64), expected_astray(species, splits)
    for counts in families:
        lead, excess = (
            counts[:, WITH_FIRST] - counts[:, WITH_SECOND],
            (1 - expected) * counts.sum(axis=1) - counts[:, CONCORDANT],
        )
        sums += (np.column_stack([counts, lead**2, excess, excess**2]) / _UNIT).round().astype(np.int64)
    return sums


def with_triplet_sums(species: SpeciesTree, sorting: Sorting, sums: np.ndarray, is_rough: bool = False) -> Sorting:
    if not sorting.is_fitted:
        return replace(sorting, sums=sums)
    inner, beside_root = slice(species.tree.leaves, -1), species.children[-1]
    lengths, without_odd, counts = np.ones(species.tree.size), np.ones(species.tree.size), sums * _UNIT
    counts[beside_root] *= (
        beside_root.min() >= species.tree.leaves
    )  # With a tip there, they only move a gene tree's root.
    given = np.log(branch_lengths(species)[inner])
    population, lengths[inner], without_odd[inner] = _fitted_lengths(*_as_seen(counts[inner]), given)
    # Gene trees show only the sum of these two, so neither can be odd alone.
    lengths[beside_root] = without_odd[beside_root] * (lengths / without_odd)[beside_root].max()
    lengths[: inner.start] = branch_lengths(species)[: inner.start] / population
    return Sorting(population, lengths, coalescent_splits(species, lengths, is_rough), sums)


def _next_round(
    model: GeneModel, rates: GeneRates, sorting: Sorting, families: Sequence[Clades], is_rough: bool = False
) -> Sorting:
    process = model.with_splits(sorting.splits).process(rates)
    counts = in_threads(partial(triplet_counts, process, sorting.splits), families)
    return with_triplet_sums(model.species, sorting, _summed(model.species, sorting.splits, counts), is_rough)


def _as_seen(sums: Floats) -> tuple[Floats, Floats]:
    """How many lineages that were plainly seen to follow a branch, and not to, would say as much as these counts.

    Where a gene tree cannot tell, as beside its root, the counts only repeat the fit, and vary little between families.
    """
    total, excess = sums[:, :3].sum(axis=1) + 1e-9, sums[:, _EXCESS]
    share = (1 - (sums[:, CONCORDANT] + excess) / total).clip(1e-6, 0.9)
    seen = np.maximum.reduce([sums[:, _EXCESS_SQUARED] / share / (1 - share), -excess / share, excess / (1 - share)])
    seen = np.where(share < _RULED_OUT, total, np.minimum(seen, total))
    astray = (share * seen + excess).clip(0, seen)
    return seen - astray, astray


def _fitted_lengths(following: Floats, astray: Floats, given: Floats) -> tuple[float, Floats, Floats]:
    """The population size, and each branch's length at its posterior mean of `_ASTRAY`; then the same if none were odd.

    `given` are logarithms.
    """
    logs = np.outer(following, np.log1p(-2 / 3 * _ASTRAY))
    logs += np.outer(astray, np.log(_ASTRAY / 3))
    likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True))
    # A branch's prior depends only on its centre, so all that the grid offers are weighed at once.
    usual = np.exp(-np.minimum(((_GRID - _GRID[:, None]) / _SPREADS[:, None, None]) ** 2 / 2, 30))
    usual /= usual.sum(axis=2, keepdims=True)
    shapes = (1 - _ODD) * usual + _ODD / len(_GRID)
    sizes = np.arange(given.min() - _GRID[-1], given.max() - _GRID[0], (step := _GRID[1] - _GRID[0]) / 2)
    centres = ((given - sizes[:, None] - _GRID[0]) / step).round().clip(0, len(_GRID) - 1).astype(int)
    scores = np.log(shapes @ likelihoods.T)[:, centres, np.arange(len(given))].sum(axis=2)
    spread, size = np.unravel_index(scores.argmax(), scores.shape)
    posterior = likelihoods * np.array([shapes[spread, centres[size]], usual[spread, centres[size]]])
    lengths = -np.log(posterior @ _ASTRAY / posterior.sum(axis=2))
    return math.exp(sizes[size]), lengths[0], lengths[1]
