"""Maximise a smooth function of a few positive numbers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from treemend.native.arrays import Floats

_FLAT = 1e-3  # Log-likelihood units


@dataclass(frozen=True)
class Parameter:
    start: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Fit:
    values: dict[str, float]  # The fixed ones too
    score: float
    at_bound: dict[str, str]  # "lower" or "upper", by name


def maximise(
    score: Callable[[dict[str, float]], float],
    parameters: Mapping[str, Parameter],
    fixed: Mapping[str, float],
    terms: int,
    tolerance: float = 1e-9,
) -> Fit:
    """`terms` is about how many log-likelihoods the score adds up, which sets the size of the first steps."""
    from scipy.optimize import minimize  # A third of a second to import, and most jobs fit nothing.

    free = {name: parameter for name, parameter in parameters.items() if name not in fixed}

    def values(point: Floats) -> dict[str, float]:
        return {**fixed, **dict(zip(free, np.exp(point).tolist(), strict=True))}

    start, *bounds = np.log([[one.start, one.lowest, one.highest] for one in free.values()]).reshape(-1, 3).T
    if not free:
        return Fit(values(start), score(values(start)), {})
    found = minimize(
        lambda point: -score(values(point)) / max(terms, 1),
        start,
        method="L-BFGS-B",
        bounds=list(zip(*bounds, strict=True)),
        options={"eps": 1e-5, "ftol": tolerance},
    )
    point, best, at_bound = found.x, -found.fun * max(terms, 1), {}
    # On a log scale, a slope toward 0 flattens out before the bound is reached.
    for at, name in enumerate(free):
        side = int(point[at] > start[at])
        edge = np.where(np.arange(len(point)) == at, bounds[side], point)
        if abs(point[at] - start[at]) > 2 and (there := score(values(edge))) > best - _FLAT:
            point, best, at_bound[name] = edge, there, ("lower", "upper")[side]
    return Fit(values(point), best, at_bound)
