"""The log-likelihoods of families, and how often they are expected to use each rule. Those uses give every slope."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import kernel, threaded
from treemend.native.threads import in_threads
from treemend.reconcile.likelihood.kernels.bunches import Bunch, bunch_of
from treemend.reconcile.likelihood.kernels.chances import Chances, add_unseen_uses
from treemend.reconcile.likelihood.kernels.clades import Families, families_below
from treemend.reconcile.likelihood.kernels.columns import NEVER, Sums
from treemend.reconcile.likelihood.kernels.grammar import BOTH, LEFT, NEITHER
from treemend.reconcile.likelihood.kernels.passes import LEAST, Inside, Uses, inside, outside

# The share of too small families that the data are taken to lack. At 1, a few could pass for survivors of any rates.
LEFT_OUT = 0.95
_BUNCH_CLADES, _BUNCH_STATES = 1000, 4_000_000  # Enough to fill the tiles; of all those clades, for the memory


def log_likelihoods(sums: Sums, families: Families, start: int, stop: int, fewest_genes: int) -> Floats:
    """Of a range of families, given that each has a gene, and that it has `fewest_genes` unless it is an exception."""
    small = _in_bunch(sums, smaller_than(fewest_genes), 0, fewest_genes - 1)
    logs = in_threads(lambda own: _in_bunch(sums, families, *own), _bunches(sums, families, start, stop))
    return np.concatenate([np.empty(0), *logs]) - math.log(_chance_of_being_seen(sums, small))


def expected_uses(chances: Chances, families: Families, fewest_genes: int) -> tuple[float, Floats]:
    """The sum of `log_likelihoods`, and the uses by rule and outcome. A family that cannot arise has none.

    The outcome NEITHER also has all uses in the families that are not seen, of which each seen one implies some.
    """
    sums = chances.sums
    logs, by_fork, by_step = [np.empty(0)], np.zeros(len(sums.chance)), np.zeros(len(sums.factor))
    for own, uses in _by_bunch(sums, families):
        logs.append(own)
        by_fork += uses.by_fork
        by_step += uses.by_step
    unseen = in_and_out(sums, smaller_than(fewest_genes), 0, fewest_genes - 1, False)
    return by_rule(chances, np.concatenate(logs), Uses(by_fork, by_step, np.empty(0)), *unseen)


def join_uses(sums: Sums, families: Families) -> list[Floats]:
    """For each family, the probability of each join. All have 1 if it cannot arise."""
    found = ((logs, own.by_join[1:]) for logs, own in _by_bunch(sums, families))
    logs, uses = map(np.concatenate, zip(*found, strict=True))
    return np.split(np.where(logs.repeat(np.diff(families.start[:, 2])) > NEVER, uses, 1), families.start[1:-1, 2])


def _by_bunch(sums: Sums, families: Families) -> Iterable[tuple[Floats, Uses]]:
    return in_threads(lambda own: in_and_out(sums, families, *own, True), _bunches(sums, families, 0, families.size))


def _bunches(sums: Sums, families: Families, start: int, stop: int) -> list[tuple[int, int]]:
    """Ranges of families. They are the same for any number of threads, and so are the sums."""
    if stop == start + 1:
        return [(start, stop)]
    before = families.start[start:stop, 1] - families.start[start, 1]
    bunch = before // max(min(_BUNCH_CLADES, _BUNCH_STATES // sums.states), 1)
    return [*pairwise([*(start + np.flatnonzero(np.diff(bunch, prepend=-1))).tolist(), stop])]


@cache
def smaller_than(genes: int) -> Families:
    """One for each size, which stands for all trees of that size."""
    return Families.of([families_below(size + 1) for size in range(1, genes)])


@kernel
def _chance_of_being_seen(sums: Sums, small: Floats) -> float:
    seen = sums.alive
    for log in small:
        seen -= LEFT_OUT * math.exp(log)
    return max(seen, (1 - LEFT_OUT) * sums.alive)


@threaded
def in_and_out(sums: Sums, families: Families, start: int, stop: int, are_given: bool) -> tuple[Floats, Uses]:
    """The logarithm of each one's probability, and their uses. Unless they `are_given`, those count by the probability.

    Single precision is faster, and good to six digits. Without transfers it would often lack the range.
    """
    bunch = bunch_of(families, start, stop, len(sums.genes))
    if sums.direct:
        chance: np.ndarray = sums.chance.astype(np.float32)
        factor: np.ndarray = sums.factor.astype(np.float32)
        sizes = sums.states, sums.direct, sums.inner_steps
        single = Sums(sums.forks, chance, sums.steps, factor, sums.genes, *sizes, sums.start, sums.alive)
        logs, uses, has_range = _both_ways(single, bunch, are_given)
        if has_range:
            return logs, uses
    logs, uses, _ = _both_ways(sums, bunch, are_given)
    return logs, uses


@threaded
def _in_bunch(sums: Sums, families: Families, start: int, stop: int) -> Floats:
    bunch = bunch_of(families, start, stop, len(sums.genes))
    return _logs(bunch, inside(sums, bunch, False))


@kernel
def _both_ways(sums: Sums, bunch: Bunch, are_given: bool) -> tuple[Floats, Uses, bool]:
    found = inside(sums, bunch, False)
    logs, as_family, are_possible = _logs(bunch, found), np.zeros(len(bunch.whole)), True
    for at, clade in enumerate(bunch.whole):
        if NEVER < logs[at] < -NEVER:
            as_family[at] = math.exp(found.scale[clade] - logs[at] * are_given)
        else:
            are_possible = False
    uses, has_range = outside(sums, bunch, found, as_family)
    return logs, uses, has_range and are_possible


@kernel
def _logs(bunch: Bunch, found: Inside) -> Floats:
    logs = np.full(len(bunch.whole), NEVER)
    for at, clade in enumerate(bunch.whole):
        if found.column[clade, 0] > LEAST:
            logs[at] = math.log(found.column[clade, 0]) + found.scale[clade]
    return logs


@threaded
def by_rule(chances: Chances, logs: Floats, given: Uses, small_logs: Floats, small: Uses) -> tuple[float, Floats]:
    """As `expected_uses`, from `in_and_out` of the given families and of those that are too small."""
    grammar, uses, on_gone = chances.grammar, np.zeros((len(chances.chance), NEITHER + 1)), np.zeros(len(chances.gone))
    seen, score, tries = _chance_of_being_seen(chances.sums, small_logs), 0.0, 0.0
    for log in logs:
        score, tries = score + log - math.log(seen), tries + (log > NEVER) / seen
    on_gone[grammar.start] = tries
    for at, rule in enumerate(grammar.forks):
        uses[rule, BOTH], uses[rule, NEITHER] = given.by_fork[at], LEFT_OUT * tries * small.by_fork[at]
    for rule, chance in enumerate(chances.chance):
        for side in range(2):
            plain, direct = grammar.step[0, rule, side], grammar.step[1, rule, side]
            other = grammar.parts[rule, 1 - side]
            shown = chance * (given.by_step[plain] + given.by_step[direct])
            hidden = chance * LEFT_OUT * tries * (small.by_step[plain] + small.by_step[direct])
            on_gone[other] += shown + hidden
            uses[rule, LEFT + side] = shown * chances.gone[other]
            uses[rule, NEITHER] += hidden * chances.gone[other]
    add_unseen_uses(chances, on_gone, uses)
    return score, uses
