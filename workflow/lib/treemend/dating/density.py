"""The log density of a set of ages, in three parts. The root's age is 1. See docs/model.md for the equations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treemend.dating.evidence import UNKNOWN, Clock, Traffic
from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.trees.species import SpeciesTree

# The traits that are drawn with the ages. Each has its usual value and the spread of its log-normal prior, and then
# the power by which it follows when all young ages grow.
USUAL_AGE, HUMP, TAIL, BEND, DIRECT, AWAY, MISPLACED, SLIP, STRAY, OF_CLOCKS = range(10)
_OF_THE_TREE = [(0.25, 1.2, 1), (1, 0.4, 0), (3, 1, 0)]
# The error that all branches share, as a factor on the odds of every age. The best of the clocks sets it.
_BEND, _BEND_WITHOUT = {"gene lengths": 0.15, "species lengths": 0.15, "duplications": 0.45}, 0.75
_OF_TRAFFIC = [(1, 1.5, 0), (0.15, 0.7, 1), (0.05, 1, 0), (0.05, 0.7, 1), (0.02, 1.5, -1)]
SCATTER, DRIFT, SHORTEST, TREND, HIDDEN, OF_BRANCHES = range(6)
_OF_LENGTHS = [(0.2, 1, 0), (0.2, 1, 0), (0.02, 1, 0), (1, 0.02, 0), (0.01, 1, 0)]
_OF_EVENTS = [(0.4, 0.7, 0), (0.2, 1, 0), (0.2, 1, 0), (1, 0.02, 0), (1.5, 1.5, 0)]
_OF_DEPARTURES = [*_OF_EVENTS[:TREND], (1.5, 1, 2), _OF_EVENTS[HIDDEN]]  # Old branches have more unsampled descendants.
_OF_A_BRANCH = (1, 0.6, 0)  # A factor on its scatter, so that a burst does not pass for a long time
# Among two or three lineages, a replacement leaves the tree as it was. The error of a count falls with this power.
_AMONG_FEW, _FALL = 40, 2.5
ALL = -1  # In place of a node


class Evidence(NamedTuple):
    parent: Ints
    children: Ints
    readings: Floats  # By clock and branch
    variances: Floats
    traffic: Traffic
    lineages: Floats  # That live with each branch, itself too, by rough ages
    priors: Floats  # Of the traits
    bounded: np.ndarray  # Nodes,
    bounds: Floats  # with the least and the most of their ages, in any one unit

    @classmethod
    def of(cls, species: SpeciesTree, clocks: Sequence[Clock], traffic: Traffic, rough_ages: Floats) -> "Evidence":
        tree, forks = species.tree, np.sort(rough_ages[species.tree.leaves :])
        top = rough_ages[tree.parent]
        at_top, midway = (
            1 + len(forks) - forks.searchsorted(age).astype(float) for age in (top, (top + rough_ages) / 2)
        )
        doubt = traffic.is_used.any() * (_AMONG_FEW / at_top**_FALL) ** 2
        readings = np.reshape([one.readings for one in clocks], (-1, tree.size))
        variances = np.reshape([one.variances + doubt * one.feels_transfers for one in clocks], (-1, tree.size))
        bend = min((_BEND.get(one.name, _BEND_WITHOUT) for one in clocks), default=_BEND_WITHOUT)
        shared = [*_OF_THE_TREE, (1, bend, 0), *_OF_TRAFFIC]
        priors = np.array(shared + [row for one in clocks for row in (*_priors_of(one), *[_OF_A_BRANCH] * tree.size)])
        unbounded = np.zeros(0, np.int64), np.zeros((0, 2))
        return cls(tree.parent, species.children, readings, variances, traffic, midway, priors, *unbounded)


def _priors_of(clock: Clock) -> Sequence[tuple[float, float, float]]:
    return _OF_LENGTHS if clock.is_molecular else _OF_DEPARTURES if clock.name == "departures" else _OF_EVENTS


@inline
def bent(age: float, factor: float) -> float:
    """With its odds multiplied."""
    return age * factor / (1 + age * (factor - 1))


@kernel
def of_the_tree(evidence: Evidence, ages: Floats, traits: Floats) -> float:
    """Ages follow a Burr distribution, whose long tail allows for a deep root. Bounds must leave some scale."""
    usual, hump, tail, total = traits[USUAL_AGE], traits[HUMP], traits[TAIL], 0.0
    below_root = -math.expm1(-tail * math.log1p(usual**-hump / tail))
    for age in ages[len(ages) // 2 + 1 : -1]:
        grown = (age / usual) ** hump
        total += math.log(hump * grown / age / below_root) - (tail + 1) * math.log1p(grown / tail)
    if not len(evidence.bounded):
        return total
    least, most = root_range(evidence, ages, traits)
    return total + math.log(math.log(most / least)) if most > least else -np.inf


@hot
def root_range(evidence: Evidence, ages: Floats, traits: Floats) -> tuple[float, float]:
    """The ages of the root at which all bounds hold."""
    least, most = 0.0, np.inf
    for at, node in enumerate(evidence.bounded):
        age = bent(ages[node], traits[BEND])
        least, most = max(least, evidence.bounds[at, 0] / age), min(most, evidence.bounds[at, 1] / age)
    return least, most


@kernel
def of_a_clock(evidence: Evidence, clock: int, ages: Floats, traits: Floats) -> float:
    """Its log rate drifts down the tree, and is summed out from the tips up. Each branch also strays by itself."""
    own, root, total = traits[OF_CLOCKS + (OF_BRANCHES + len(ages)) * clock :], len(ages) - 1, 0.0
    precision, pull, trend = np.zeros(len(ages)), np.zeros(len(ages)), math.log(own[TREND])
    shortest = own[SHORTEST] * (ages.sum() + 1) / root  # Of the mean duration
    for x in range(len(ages)):
        top = ages[evidence.parent[x]] if x < root else ages[x]
        span = top - ages[x] if x < root else 2 * top - ages[evidence.children[x, 0]] - ages[evidence.children[x, 1]]
        middle = top - span / (2 if x < root else 4)
        if evidence.variances[clock, x] < UNKNOWN:
            hidden = own[HIDDEN] / evidence.lineages[x]
            weight = 1 / (evidence.variances[clock, x] + (own[SCATTER] * own[OF_BRANCHES + x]) ** 2 + (hidden / 2) ** 2)
            rate = evidence.readings[clock, x] - math.log(span + shortest) - trend * middle + hidden
            total += math.log(weight) - weight * rate**2
            precision[x], pull[x] = precision[x] + weight, pull[x] + weight * rate
        if x < root:
            drift = own[DRIFT] ** 2 * span
            kept = 1 / (1 + precision[x] * drift)
            total += math.log(kept) + pull[x] ** 2 * drift * kept
            precision[evidence.parent[x]] += precision[x] * kept
            pull[evidence.parent[x]] += pull[x] * kept
    return (total + pull[root] ** 2 / precision[root] - math.log(precision[root])) / 2 if precision[root] else 0.0


@kernel
def of_the_traffic(evidence: Evidence, node: int, ages: Floats, traits: Floats, weights: Floats) -> float:
    """Of the pairs that a node's age bears on, each of which expects its weight times its `reach`.

    For ALL pairs, the recipients' factors are summed out. They would else hold all ages in place together.
    """
    total, fading, branches = 0.0, fading_of(ages, traits), len(weights)
    arrived, expected = np.zeros(branches), np.zeros(branches)
    for x in range(branches):
        is_moved = node == ALL or x == node or evidence.parent[x] == node
        for at in range(branches if is_moved else 3):
            y = at if is_moved else node if at == 2 else evidence.children[node, at]
            if weights[x, y]:
                own, seen = reach(evidence.parent, x, y, ages, traits, fading), evidence.traffic.transfers[x, y]
                total += seen * math.log(own) if seen else 0.0
                arrived[y], expected[y] = arrived[y] + seen, expected[y] + weights[x, y] * own
    for y in range(branches):
        total -= expected[y] if node != ALL else arrived[y] * math.log(expected[y]) if arrived[y] else 0.0
    return total


@kernel
def fading_of(ages: Floats, traits: Floats) -> Floats:
    """For each node, the exponentials that `reach` needs."""
    fading = np.empty((len(ages), 4))
    for node, age in enumerate(ages):
        away, slip = math.exp(age / traits[AWAY]), math.exp(age / traits[SLIP])
        fading[node, 0], fading[node, 1], fading[node, 2], fading[node, 3] = away, 1 / away, slip, 1 / slip
    return fading


@inline
def reach(parent: Ints, x: int, y: int, ages: Floats, traits: Floats, fading: Floats) -> float:
    """The mean density of the delay from a point of the donor x to one of the recipient y."""
    upper = _summed_twice(parent[x], y, ages, traits, fading) - _summed_twice(
        parent[x], parent[y], ages, traits, fading
    )
    lower = _summed_twice(x, y, ages, traits, fading) - _summed_twice(x, parent[y], ages, traits, fading)
    area = (ages[parent[x]] - ages[x]) * (ages[parent[y]] - ages[y]) * (1 + traits[DIRECT] + traits[MISPLACED])
    return max(upper - lower, 0.0) / area + traits[STRAY]


@inline
def _summed_twice(left: int, came: int, ages: Floats, traits: Floats, fading: Floats) -> float:
    """That density, integrated twice up to the delay between two nodes."""
    delay = ages[left] - ages[came]
    if delay > 0:
        return (1 + traits[DIRECT]) * delay - traits[AWAY] * (1 - fading[came, 0] * fading[left, 1])
    return traits[MISPLACED] * (traits[SLIP] * (fading[left, 2] * fading[came, 3] - 1) - delay)
