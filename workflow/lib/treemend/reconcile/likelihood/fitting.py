"""The mode of a posterior that adds up over many families, in few passes over them all.

A few families give a start and a curvature. Newton's steps go on from there on four times as many, and so on, and
each step improves the curvature by the formula of Broyden, Fletcher, Goldfarb and Shanno.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.threads import in_threads
from treemend.reconcile.likelihood.kernels.clades import Clades, Families

Measure = Callable[[Floats], tuple[float, Floats]]  # From logarithms to a score, with its slopes

_NUDGE, _WIDEST_STEP, _FLATTEST = 0.02, 1.0, 0.3  # In logarithms; a curvature that the priors alone would give
_FEWEST_FAMILIES, _FEWEST_GENES = 12, 1500  # Either is enough for a start.
_GROWTH, _ROUGH = 4, 3.0  # On the way, a closer fit would only follow the noise.
_MOST_STEPS = 60


def widest_step(families: Sequence[Clades]) -> int:
    """At which they can be taken for a rough fit."""
    by_genes = min(sum(len(family.species) for family in families) // _FEWEST_GENES, len(families) // 3)
    return max(len(families) // _FEWEST_FAMILIES, by_genes, 1)


def mode_of(
    measure: Callable[[Families, Floats], tuple[float, Floats]],
    families: Sequence[Clades],
    point: Floats,
    bounds: Floats,
    enough: float,
    is_near: bool,
) -> tuple[float, Floats]:
    """With its score. If the start `is_near`, the fewest families would only lead away from it."""
    steps = [_GROWTH**power for power in range(10) if _GROWTH**power <= widest_step(families)]
    sets = [Families.of(families[::step]) for step in reversed(steps)]
    curvature, genes = _curvature_at(partial(measure, sets[0]), point), len(sets[0].clades.species)
    for some in sets[is_near and len(sets) > 1 :]:
        curvature, genes = curvature * (len(some.clades.species) + 1) / (genes + 1), len(some.clades.species)
        own = enough if some is sets[-1] else max(enough, _ROUGH)
        score, point, curvature = _climbed(partial(measure, some), point, curvature, bounds, own)
    return score, point


def _curvature_at(measure: Measure, point: Floats) -> Floats:
    """By differences. Where the score is not concave, it is taken to be."""
    points = [*point + _NUDGE * np.eye(len(point) + 1, len(point), -1)]
    slopes = np.array([own for _, own in in_threads(measure, points)])
    found = (slopes[0] - slopes[1:]) / _NUDGE
    sizes, axes = np.linalg.eigh(found + found.T)
    return axes * np.maximum(np.abs(sizes) / 2, _FLATTEST) @ axes.T


def _climbed(
    measure: Measure, point: Floats, curvature: Floats, bounds: Floats, enough: float
) -> tuple[float, Floats, Floats]:
    """The score, the point and the curvature when the next step promises less than `enough`."""
    score, slopes = measure(point)
    for _ in range(_MOST_STEPS):
        step = _step(point, slopes, curvature, bounds)
        if step @ slopes / 2 < enough:
            break
        step /= max(np.abs(step).max() / _WIDEST_STEP, 1)
        moved = (point + step).clip(*bounds)
        new_score, new_slopes = measure(moved)
        curvature = _improved(curvature, moved - point, slopes - new_slopes, new_score < score)
        if new_score >= score:
            point, score, slopes = moved, new_score, new_slopes
    return score, point, curvature


def _step(point: Floats, slopes: Floats, curvature: Floats, bounds: Floats) -> Floats:
    """What is at a bound, and would pass it, stays there."""
    side = 1 * (point >= bounds[1]) - (point <= bounds[0])
    is_free = side * slopes <= 0
    while True:
        step = np.zeros(len(point))
        step[is_free] = np.linalg.solve(curvature[np.ix_(is_free, is_free)], slopes[is_free])
        if not (is_stopped := side * step > 0).any():
            return step
        is_free &= ~is_stopped


def _improved(curvature: Floats, step: Floats, change: Floats, has_lost: bool) -> Floats:
    """With Powell's damping, which keeps it positive. After a step that lost, the next must be shorter."""
    expected = curvature @ step
    bend, seen = step @ expected, step @ change
    least = 2 * bend if has_lost else bend / 5
    if seen < least:
        change = change + expected * (least - seen) / bend
    return curvature - np.outer(expected, expected) / bend + np.outer(change, change) / (step @ change)
