"""Newton's steps toward the top of a score whose every value takes a pass over the families.

A library's method would start blind. This one starts from a curvature that the caller has measured or guessed, and each
step improves that by the formula of Broyden, Fletcher, Goldfarb and Shanno.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from treemend.native.arrays import Bools, Floats

Measure = Callable[[Floats], tuple[float, Floats]]  # From a point to its score, with the slopes
Reach = Callable[[Floats], Floats]  # From a point to the two bounds of a step from there

_WIDEST_STEP, _MOST_STEPS = 1.0, 60


class Curvature(NamedTuple):
    """A positive matrix, as a diagonal with a few outer products added or taken away. It may have thousands of rows."""

    diagonal: Floats
    vectors: Floats  # One in each row
    signs: Floats

    @classmethod
    def of(cls, diagonal: Floats, vectors: ArrayLike = ()) -> "Curvature":
        rows = np.reshape(vectors, (np.size(vectors) // max(len(diagonal), 1), len(diagonal)))
        return cls(diagonal, rows, np.ones(len(rows)))

    def scaled(self, factor: float) -> "Curvature":
        return Curvature(self.diagonal * factor, self.vectors * factor**0.5, self.signs)

    def times(self, step: Floats) -> Floats:
        return self.diagonal * step + (self.signs * (self.vectors @ step)) @ self.vectors

    def solved(self, slopes: Floats, is_free: Bools) -> Floats:
        """The step of those that are free, by Woodbury's identity."""
        inverse = is_free / self.diagonal
        spread = self.vectors * inverse
        inner = np.diag(self.signs) + spread @ self.vectors.T
        return inverse * slopes - np.linalg.solve(inner, spread @ slopes) @ spread

    def improved(self, step: Floats, change: Floats, has_lost: bool) -> "Curvature":
        """With Powell's damping, which keeps it positive. After a step that lost, the next must be shorter."""
        expected = self.times(step)
        bend, seen = step @ expected, step @ change
        least = 2 * bend if has_lost else bend / 5
        if seen < least:
            change = change + expected * (least - seen) / bend
        vectors = np.vstack([self.vectors, change / np.sqrt(step @ change), expected / np.sqrt(bend)])
        return Curvature(self.diagonal, vectors, np.append(self.signs, [1, -1]))


class Foothold(NamedTuple):
    point: Floats
    score: float
    slopes: Floats
    curvature: Curvature


def climbed(measure: Measure, start: Foothold, reach: Reach, enough: float, rival: float = -np.inf) -> Foothold:
    """Until the next step promises less than `enough`, or than that share of the gap to a `rival`'s score."""
    point, score, slopes, curvature = start
    for _ in range(_MOST_STEPS):
        step = _step(point, slopes, curvature, bounds := reach(point))
        if not step @ (slopes - curvature.times(step) / 2) >= enough * max(rival - score, 1):
            break
        step /= max(np.abs(step).max() / _WIDEST_STEP, 1)
        moved = (point + step * (1 + 1e-9)).clip(*bounds)  # Rounding must not keep it just short of a bound.
        new_score, new_slopes = measure(moved)
        curvature = curvature.improved(moved - point, slopes - new_slopes, new_score < score)
        if new_score >= score:
            point, score, slopes = moved, new_score, new_slopes
    return Foothold(point, score, slopes, curvature)


def _step(point: Floats, slopes: Floats, curvature: Curvature, bounds: Floats) -> Floats:
    """Whatever first meets a bound stops there, and the others go on to make the best of that."""
    (below, above), step = bounds - point, np.zeros(len(point))
    is_free = np.where(slopes > 0, above, below) != 0
    while True:
        way = curvature.solved(slopes - curvature.times(step), is_free)
        room = np.divide(np.where(way > 0, above, below) - step, way, np.full(len(way), np.inf), where=way != 0)
        if not (share := room.min(initial=1)) < 1:
            return step + way
        step, is_free = step + share * way, is_free & (room > share)
