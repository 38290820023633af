"""Whether the families of a functional category have more of an event than others of their size."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from treemend.native.arrays import Floats
from treemend.reconcile.contents import COPIES, DUPLICATIONS, LOSSES, MISSING, ORIGINATIONS, TRANSFERS_IN, TRANSFERS_OUT
from treemend.reconcile.record import Contents

FEWEST_FAMILIES = 5  # Of a category, and of the rest, for a test
_FAMILIES_FOR_A_POWER, _HIGHEST_POWER = 30, 3  # Of the polynomial in a family's size
_ROUNDS, _RIDGE = 25, 0.1
_SHAPES = np.geomspace(0.05, 200, 60)  # Of the gamma distribution of the families' own factors


def events_and_exposure(contents: Contents, lengths: Floats) -> Floats:
    """A family's duplications, transfers and losses below the root, and the time that all its genes spent there."""
    is_below = contents.branches[:, 0] < len(lengths) - 1
    counts, time = contents.counts[is_below], lengths[contents.branches[is_below, 0]]
    # A gene that begins or ends on a branch spends half of it there.
    halves = counts[:, [COPIES, MISSING, LOSSES, DUPLICATIONS, TRANSFERS_IN, ORIGINATIONS]] @ [2, 2, 1, -1, -1, -1]
    return np.append(counts[:, [DUPLICATIONS, TRANSFERS_OUT, LOSSES]].sum(axis=0), halves.clip(min=0) @ time / 2)


class Effect(NamedTuple):
    factor: float
    low: float = np.nan
    high: float = np.nan
    p_value: float = np.nan


class Baseline(NamedTuple):
    """The events that each family has and expects, both damped as a negative binomial has it."""

    seen: Floats
    expected: Floats
    dispersion: float

    @classmethod
    def of(cls, events: Floats, exposure: Floats, genes: Floats) -> "Baseline":
        """The rate for a gene is a smooth function of its family's size."""
        size = np.log(genes) - np.log(genes).mean()
        powers = min(len(events) // _FAMILIES_FOR_A_POWER, _HIGHEST_POWER)
        terms = np.vander(size / (size.std() or 1), 1 + powers, increasing=True)
        expected, damping = exposure * events.sum() / exposure.sum(), np.ones(len(events))
        for _ in range(_ROUNDS):
            information = (terms.T * damping * expected) @ terms + _RIDGE * np.eye(1 + powers)
            step = terms @ np.linalg.solve(information, terms.T @ (damping * (events - expected)))
            expected = expected * np.exp(step / max(np.abs(step).max(), 1))
            variances = expected * (1 + expected / _SHAPES[:, None])
            misfit = np.abs(((events - expected) ** 2 / variances).mean(axis=1) - 1)
            damping = expected / variances[misfit.argmin()]
        seen, expected = damping * events, damping * expected
        return cls(seen, expected, float(((seen - expected) ** 2).sum() / expected.sum()))

    def effect(self, members: np.ndarray) -> Effect:
        """Against all families. Its variance is the larger of what all families show, and what its own do."""
        seen, expected, count = self.seen[members], self.expected[members], len(members)
        if min(count, len(self.seen) - count) < FEWEST_FAMILIES or not self.dispersion:
            return Effect(seen.sum() / expected.sum())
        total, due = seen.sum() + self.dispersion / 2, expected.sum() + self.dispersion / 2
        own = ((seen - total / due * expected) ** 2).sum() / total**2 * count / (count - 1)
        rest = 1 - expected.sum() / self.expected.sum()  # The baseline has taken up the other part.
        error = np.sqrt(max(self.dispersion / min(total, due), own) * rest)
        reach = np.exp(stdtrit(count - 1, 0.975) * error)
        p_value = 2 * stdtr(count - 1, -abs(np.log(total / due)) / error)
        return Effect(total / due, total / due / reach, total / due * reach, p_value)
