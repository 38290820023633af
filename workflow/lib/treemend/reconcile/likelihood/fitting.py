"""The mode of a posterior that adds up over many families, in few passes over them all.

A few families give a start and a curvature. The climb goes on from there on four times as many, and so on.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.threads import in_threads
from treemend.reconcile.likelihood.climbing import Curvature, Foothold, Measure, climbed
from treemend.reconcile.likelihood.kernels.clades import Clades, Families

_NUDGE, _FLATTEST = 0.02, 0.3  # In logarithms; a curvature that the priors alone would give
_FEWEST_FAMILIES, _FEWEST_GENES = 12, 1500  # Either is enough for a start.
_GROWTH, _ROUGH = 4, 3.0  # On the way, a closer fit would only follow the noise.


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
        curvature, genes = curvature.scaled((len(some.clades.species) + 1) / (genes + 1)), len(some.clades.species)
        own, start = (
            enough if some is sets[-1] else max(enough, _ROUGH),
            Foothold(point, *measure(some, point), curvature),
        )
        point, score, _, curvature = climbed(partial(measure, some), start, lambda _: bounds, own)
    return score, point


def _curvature_at(measure: Measure, point: Floats) -> Curvature:
    """By differences. Where the score is not concave, it is taken to be."""
    points = [*point + _NUDGE * np.eye(len(point) + 1, len(point), -1)]
    slopes = np.array([own for _, own in in_threads(measure, points)])
    found = (slopes[0] - slopes[1:]) / _NUDGE
    sizes, axes = np.linalg.eigh(found + found.T)
    return Curvature.of(np.full(len(point), _FLATTEST), (axes * np.sqrt((np.abs(sizes) / 2 - _FLATTEST).clip(min=0))).T)
