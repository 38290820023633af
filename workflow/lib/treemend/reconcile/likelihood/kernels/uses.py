"""The log-likelihoods of families, and how often they are expected to use each rule. Those uses give every slope."""

import math
from functools import cache, partial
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
    small = _in_bunch(sums, _smaller(fewest_genes), 0, fewest_genes - 1) if fewest_genes > 1 else np.empty(0)
    logs = in_threads(lambda own: _in_bunch(sums, families, *own), _bunches(sums, families, start, stop))
    return np.concatenate([np.empty(0), *logs]) - math.log(_chance_of_being_seen(sums, small))


def expected_uses(chances: Chances, families: Families, fewest_genes: int) -> tuple[float, Floats]:
    """The sum of `log_likelihoods`, and the uses by rule and outcome. A family that cannot arise has none.

    The outcome NEITHER also has all uses in the families that are not seen, of which each seen one implies some.
    """
    sums, score, count, small = chances.sums, 0.0, 0, np.empty(0)
    by_fork, by_step = np.zeros((2, len(sums.chance))), np.zeros((2, len(sums.factor)))
    for logs, uses in in_threads(partial(_given, sums, families), _bunches(sums, families, 0, families.size)):
        score, count = score + logs.sum(), count + int((logs > NEVER).sum())
        by_fork[0] += uses.by_fork
        by_step[0] += uses.by_step
    if fewest_genes > 1:
        small, (by_fork[1], by_step[1], _), _ = _in_and_out(sums, _smaller(fewest_genes), 0, fewest_genes - 1, False)
    seen = _chance_of_being_seen(sums, small)
    return float(score - families.size * math.log(seen)), _by_rule(chances, by_fork, by_step, count / seen)


def join_uses(sums: Sums, families: Families) -> list[Floats]:
    """For each family, the probability of each join. All have 1 if it cannot arise."""
    found = in_threads(partial(_given, sums, families), _bunches(sums, families, 0, families.size))
    logs, uses = map(np.concatenate, zip(*((logs, own.by_join[1:]) for logs, own in found), strict=True))
    return np.split(np.where(logs.repeat(np.diff(families.start[:, 2])) > NEVER, uses, 1), families.start[1:-1, 2])


def _bunches(sums: Sums, families: Families, start: int, stop: int) -> list[tuple[int, int]]:
    """Ranges of families. They are the same for any number of threads, and so are the sums."""
    if stop == start + 1:
        return [(start, stop)]
    before = families.start[start:stop, 1] - families.start[start, 1]
    bunch = before // max(min(_BUNCH_CLADES, _BUNCH_STATES // sums.states), 1)
    return [*pairwise([*(start + np.flatnonzero(np.diff(bunch, prepend=-1))).tolist(), stop])]


@cache
def _smaller(genes: int) -> Families:
    """One for each size, which stands for all trees of that size."""
    return Families.of([families_below(size + 1) for size in range(1, genes)])


def _chance_of_being_seen(sums: Sums, small: Floats) -> float:
    return max(sums.alive - LEFT_OUT * sum(map(math.exp, small)), (1 - LEFT_OUT) * sums.alive)


def _given(sums: Sums, families: Families, own: tuple[int, int]) -> tuple[Floats, Uses]:
    """Single precision is faster, and good to six digits. Without transfers it would often lack the range."""
    if sums.direct:
        single = sums._replace(chance=sums.chance.astype(np.float32), factor=sums.factor.astype(np.float32))
        logs, uses, has_range = _in_and_out(single, families, *own, True)
        if has_range and (np.abs(logs) < -NEVER).all():
            return logs, uses
    return _in_and_out(sums, families, *own, True)[:2]


@threaded
def _in_bunch(sums: Sums, families: Families, start: int, stop: int) -> Floats:
    bunch = bunch_of(families, start, stop, len(sums.genes))
    return _logs(bunch, inside(sums, bunch, False))


@threaded
def _in_and_out(sums: Sums, families: Families, start: int, stop: int, are_given: bool) -> tuple[Floats, Uses, bool]:
    """Unless the families `are_given`, each one's uses count by its probability."""
    bunch = bunch_of(families, start, stop, len(sums.genes))
    found = inside(sums, bunch, False)
    logs, as_family = _logs(bunch, found), np.zeros(stop - start)
    for at, clade in enumerate(bunch.whole):
        if logs[at] > NEVER:
            as_family[at] = math.exp(found.scale[clade] - logs[at] * are_given)
    uses, has_range = outside(sums, bunch, found, as_family)
    return logs, uses, has_range


@kernel
def _logs(bunch: Bunch, found: Inside) -> Floats:
    logs = np.full(len(bunch.whole), NEVER)
    for at, clade in enumerate(bunch.whole):
        if found.column[clade, 0] > LEAST:
            logs[at] = math.log(found.column[clade, 0]) + found.scale[clade]
    return logs


@threaded
def _by_rule(chances: Chances, by_fork: Floats, by_step: Floats, tries: float) -> Floats:
    """The second rows are of the families that are too small. So many `tries` gave those that are seen."""
    grammar, uses, on_gone = chances.grammar, np.zeros((len(chances.chance), NEITHER + 1)), np.zeros(len(chances.gone))
    on_gone[grammar.start] = tries
    for at, rule in enumerate(grammar.forks):
        uses[rule, BOTH], uses[rule, NEITHER] = by_fork[0, at], LEFT_OUT * tries * by_fork[1, at]
    for copy, rule, side in np.ndindex(grammar.step.shape):
        step, other = grammar.step[copy, rule, side], grammar.parts[rule, 1 - side]
        seen, small = (
            chances.chance[rule] * by_step[0, step],
            chances.chance[rule] * LEFT_OUT * tries * by_step[1, step],
        )
        on_gone[other] += seen + small
        uses[rule, LEFT + side] += seen * chances.gone[other]
        uses[rule, NEITHER] += small * chances.gone[other]
    add_unseen_uses(chances, on_gone, uses)
    return uses
