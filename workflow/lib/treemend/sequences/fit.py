"""Fit a substitution model and branch lengths to a tree."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from treemend.arrays import Floats
from treemend.io.alignment import Alignment
from treemend.sequences.branch import LONGEST, SHORTEST
from treemend.sequences.engine import MOST_SWEEPS, Engine, engine_for, evaluate, fit_lengths, tree_of
from treemend.sequences.patterns import Patterns, site_patterns
from treemend.sequences.process import Process, process_of
from treemend.sequences.substitution import SubstitutionModel
from treemend.trees.splits import rearranged, splits
from treemend.trees.tree import Tree

TOLERANCE = 0.01  # Log-likelihood units
_STEP = 2e-3  # For derivatives: large enough to stand above single-precision noise
_MOST_ROUNDS = 100
_BOUNDS = {
    "alpha": np.log([0.02, 100]),
    "invariant": (0.0, 0.99),
    "exchange": np.log([1e-3, 1e3]),
    "frequencies": np.log([1e-4, 1e4]),
}


@dataclass(frozen=True, eq=False)
class Evidence:
    """A family's alignment, with the model fitted once on its input tree."""

    alignment: Alignment
    model: SubstitutionModel
    tree: Tree  # The input tree, binary, with fitted lengths
    sites: Floats  # Its log-likelihood for each pattern

    def __getstate__(self) -> dict[str, object]:
        """Leave out the cached tables, which are large and quick to make."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def patterns(self) -> Patterns:
        return site_patterns(self.alignment, self.model.alphabet)

    @cached_property
    def process(self) -> Process:
        return process_of(self.patterns, self.model)

    @property
    def log_likelihood(self) -> float:
        return float(self.sites @ self.patterns.weights)

    def refitted(self, tree: Tree) -> "Evidence":
        """The same evidence for another tree: the model stays, and the branch lengths are fitted."""
        if splits(tree) == splits(self.tree):
            return replace(self, tree=replace(tree, length=rearranged(self.tree, tree.parent).length))
        engine = engine_for(self.process, _with_plausible_lengths(tree))
        fit_lengths(engine, TOLERANCE, MOST_SWEEPS)
        return replace(self, tree=with_lengths_of(engine, tree), sites=engine.sites)


def with_lengths_of(engine: Engine, tree: Tree) -> Tree:
    """`tree` with the lengths of an engine that holds the same unrooted tree."""
    return replace(tree, length=rearranged(tree_of(engine, tree.names), tree.parent).length)


def fit_model(alignment: Alignment, model: SubstitutionModel, tree: Tree) -> Evidence:
    """Alternate sweeps over the branches with Newton steps on the model. `tree` is binary, with two leaves or more."""
    patterns = site_patterns(alignment, model.alphabet)
    if model.counted or "frequencies" in model.free:
        model = replace(model, frequencies=patterns.frequencies, counted=False)
    engine = engine_for(process_of(patterns, model), _with_plausible_lengths(tree))
    fitter = _ModelFitter(patterns, model, engine)
    best = fit_lengths(engine, 1.0, 2)
    for _ in range(_MOST_ROUNDS if model.free else 0):
        gain = fitter.step(best)
        previous, best = best, fit_lengths(fitter.engine, max(gain / 4, TOLERANCE / 2), MOST_SWEEPS)
        if best - previous < TOLERANCE / 2:
            break
    fit_lengths(fitter.engine, TOLERANCE / 2, MOST_SWEEPS)
    return Evidence(alignment, replace(fitter.model, free=frozenset()), with_lengths_of(engine, tree), engine.sites)


def _with_plausible_lengths(tree: Tree) -> Tree:
    """Lengths in years or generations would start the fit where every branch is saturated and nothing slopes."""
    length = np.nan_to_num(tree.length[:-1])
    return Tree.bare(tree.names, tree.parent) if not 1e-5 < length.mean() < 2 or length.max() > LONGEST else tree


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
        here, sizes = np.concatenate([*values, [0.0]]).clip(low, high), np.cumsum([len(part) for part in values])
        start, length, sites = self.model, self.engine.length.copy(), self.engine.sites.copy()

        def go_to(point: Floats) -> float:
            self.model = start
            for name, part in zip(self.free, np.split(point[:-1], sizes[:-1]), strict=True):
                self.model = _with_parameters(self.model, name, part)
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
    if name == "frequencies":
        return np.log(model.frequencies[:-1] / model.frequencies[-1])
    classes = model.exchange_classes
    firsts = [list(classes).index(number) for number in range(classes.max() + 1) if number != classes[-1]]
    return np.log(model.exchange[firsts] / model.exchange[-1])


def _with_parameters(model: SubstitutionModel, name: str, values: Floats) -> SubstitutionModel:
    if name == "alpha":
        return replace(model, alpha=float(np.exp(values[0])))
    if name == "invariant":
        return replace(model, invariant=float(values[0]))
    if name == "frequencies":
        odds = np.exp(np.append(values, 0))
        return replace(model, frequencies=odds / odds.sum())
    classes = model.exchange_classes
    return replace(model, exchange=np.exp(np.insert(values, classes[-1], 0))[classes])
