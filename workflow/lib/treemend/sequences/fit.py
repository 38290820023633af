"""Fit a substitution model and branch lengths to a tree."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from treemend.io.formats.alignment import Alignment
from treemend.native.arrays import Floats
from treemend.sequences.branch import LONGEST, SHORTEST
from treemend.sequences.engine import MOST_SWEEPS, Engine, engine_for, evaluate, fit_lengths
from treemend.sequences.evidence import TOLERANCE, Evidence, with_lengths_of, with_plausible_lengths
from treemend.sequences.patterns import Patterns, site_patterns
from treemend.sequences.process import process_of
from treemend.sequences.substitution import SubstitutionModel
from treemend.trees.tree import Tree

_STEP = 2e-3  # For derivatives: large enough to stand above single-precision noise
_MOST_ROUNDS = 100
_BOUNDS = {
    "alpha": np.log([0.02, 100]),
    "invariant": (0.0, 0.99),
    "exchange": np.log([1e-3, 1e3]),
    "frequencies": np.log([1e-4, 1e4]),
    "speeds": np.log([1e-5, 1e2]),
    "weights": np.log([1e-4, 1e4]),
}


def fit_model(alignment: Alignment, model: SubstitutionModel, tree: Tree) -> Evidence:
    """Alternate sweeps over the branches with Newton steps on the model. `tree` is binary, with two leaves or more."""
    patterns = site_patterns(alignment, model.alphabet)
    model = counted_in(patterns, model)
    engine = engine_for(process_of(patterns, model), with_plausible_lengths(tree))
    fitter = _ModelFitter(patterns, model, engine)
    best = fit_lengths(engine, 1.0, 2)
    for _ in range(_MOST_ROUNDS if model.free else 0):
        gain = fitter.step(best)
        previous, best = best, fit_lengths(fitter.engine, max(gain / 4, TOLERANCE / 2), MOST_SWEEPS)
        if best - previous < TOLERANCE / 2:
            break
    fit_lengths(fitter.engine, TOLERANCE / 2, MOST_SWEEPS)
    return Evidence(alignment, replace(fitter.model, free=frozenset()), with_lengths_of(engine, tree), engine.sites)


def counted_in(patterns: Patterns, model: SubstitutionModel) -> SubstitutionModel:
    """Frequencies that are to be fitted start from their counts too."""
    is_counted = model.counted or "frequencies" in model.free
    return replace(model, frequencies=patterns.frequencies, counted=False) if is_counted else model


class _ModelFitter:
    """Climbs on the model's free parameters and on one factor for all branch lengths, which moves with the rates.

    The outer product of the patterns' gradients stands in for the Hessian (the BHHH method), so a Newton step costs one
    evaluation a parameter.
    """

    def __init__(self, patterns: Patterns, model: SubstitutionModel, engine: Engine) -> None:
        self.patterns, self.model, self.engine = patterns, model, engine
        self.free = sorted(model.free)

    def step(self, current: float) -> float:
        """One step from a tree whose log-likelihood and `engine.sites` are current. Returns the gain."""
        values = [_parameters(self.model, name) for name in self.free]
        bounds = [_BOUNDS[name] for name, part in zip(self.free, values, strict=True) for _ in part]
        low, high = np.array([*bounds, (-3, 3)]).T
        here, sizes = np.concatenate([*values, [0.0]]).clip(low, high), list(accumulate(map(len, values)))
        start, length, sites = self.model, self.engine.length.copy(), self.engine.sites.copy()

        @cache
        def value(name: str, *own: float) -> Any:
            return _value(start, name, np.array(own))

        def go_to(point: Floats) -> float:
            numbers, parts = point.tolist(), zip(self.free, pairwise([0, *sizes]), strict=True)
            self.model = replace(start, **{name: value(name, *numbers[slice(*part)]) for name, part in parts})
            self.engine = self.engine._replace(process=process_of(self.patterns, self.model))
            self.engine.length[:] = (length * np.exp(point[-1])).clip(SHORTEST, LONGEST)
            self.engine.known[:] = False
            return evaluate(self.engine, 0)

        slopes = np.empty((len(here), len(sites)))
        for parameter, offset in enumerate(np.eye(len(here)) * _STEP):
            go_to(here + offset)
            slopes[parameter] = (self.engine.sites - sites) / _STEP
        weights = self.patterns.weights
        gradient, curvature = slopes @ weights, (slopes * weights) @ slopes.T + 1e-3 * np.eye(len(here))
        moving = ~((here <= low + 1e-9) & (gradient < 0) | (here >= high - 1e-9) & (gradient > 0))
        direction = np.zeros(len(here))
        direction[moving] = np.linalg.solve(curvature[np.ix_(moving, moving)], gradient[moving])
        direction /= max(1, np.abs(direction).max() / 1.5)
        size, found = self._line_search(lambda size: go_to((here + size * direction).clip(low, high)), current)
        return found - current if size else 0.0

    @staticmethod
    def _line_search(value_at: Callable[[float], float], current: float) -> tuple[float, float]:
        """Double the step while that gains, or else halve it until it does. Ends at the step that it returns."""
        size, found = 1.0, value_at(1.0)
        if found > current:
            while size < 64 and (further := value_at(2 * size)) > found:
                size, found = 2 * size, further
            return size, value_at(size)
        while size > 0.01:
            size /= 2.5
            if (found := value_at(size)) > current:
                return size, found
        return 0.0, value_at(0.0)


def _parameters(model: SubstitutionModel, name: str) -> Floats:
    """A part of the model on the scale on which it is fitted."""
    if name == "alpha":
        return np.log([model.alpha])
    if name == "invariant":
        return np.array([model.invariant])
    if name != "exchange":
        return np.log(getattr(model, name)[:-1] / getattr(model, name)[-1])
    classes = model.exchange_classes
    firsts = [list(classes).index(number) for number in range(classes.max() + 1) if number != classes[-1]]
    return np.log(model.exchange[firsts] / model.exchange[-1])


def _value(model: SubstitutionModel, name: str, values: Floats) -> Any:
    """The inverse of `_parameters`."""
    if name == "alpha":
        return float(np.exp(values[0]))
    if name == "invariant":
        return float(values[0])
    if name != "exchange":
        odds = np.exp([*values.tolist(), 0.0])
        return odds / odds.sum()
    classes, logs = model.exchange_classes, values.tolist()
    logs.insert(classes[-1], 0.0)
    return np.exp(logs)[classes]
