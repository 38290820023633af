"""The likelihood of gene families on species trees of which only the shape is known.

Each branch can be given a length, and a factor for loss. With equal lengths, or with a shrunken genome taken for a long
branch, a test would be sure of a wrong root.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.threads import MOST_THREADS
from treemend.reconcile.likelihood.climbing import Curvature, Foothold, climbed
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import EVENT_RATES, RATES, GeneRates, left_out
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import split_keys
from treemend.trees.tree import Tree

_SHARED = (*EVENT_RATES, "root_length", "root_origin", "unsampled_share", "distance_decay")
# Of those, for a branch of length 1
_START = np.log([0.05, 0.05, 0.1, 1, 0.5, 0.2, 0.03])
_LOWEST, _HIGHEST = np.log([[1e-5, 1e-5, 1e-5, 0.01, 1e-3, 1e-3, 1e-3], [1, 1, 2, 3, 0.99, 0.99, 1]])
_SHARED_SPREAD, _BRANCH_SPREADS, _WIDEST = 2.0, (1.5, 0.7), 4.0  # Of the priors, in logarithms
_EVENTS_IN_A_CELL, _MOST_CELLS = 0.4, 10  # Where a fit starts
_ENOUGH = 0.03  # A gain in log-likelihood that is not worth another step
_LENGTH, _FACTOR, _LOSS = 0, 1, RATES.index("loss")


class Fitted(NamedTuple):
    tree: Tree
    shared: Floats  # Logarithms, as `_START`
    branches: Floats  # For each below the root, those of its length and of its factor
    cuts: Ints  # Into how many cells each is cut
    score: float = -np.inf  # With the priors

    @classmethod
    def usual(cls, tree: Tree) -> "Fitted":
        return cls(tree, _START, np.zeros((tree.root, 2)), np.ones(tree.root, np.int32))

    def on(self, tree: Tree) -> "Fitted":
        """For any tree while all branches are alike, and then for another root, at which two edges become one."""
        if not self.branches.any():
            return Fitted(tree, self.shared, self.branches, self.cuts)
        keys = np.append(split_keys(self.tree)[:-1], split_keys(tree)[:-1])
        old, new = np.unique(keys, return_inverse=True)[1].reshape(2, -1)
        lengths = np.exp(self.branches[:, _LENGTH])
        whole, factors = np.bincount(old, lengths)[new], np.bincount(old, lengths * self.branches[:, _FACTOR])[new]
        branches = np.column_stack([np.log(whole / np.bincount(new)[new]).clip(-_WIDEST, _WIDEST), factors / whole])
        moved = Fitted(tree, self.shared, branches, self.cuts)
        cuts = np.ceil(moved.events.sum(axis=1) / _EVENTS_IN_A_CELL).clip(max=_MOST_CELLS)
        return moved._replace(cuts=cuts.astype(np.int32))

    @property
    def root_origin(self) -> float:
        return float(np.exp(self.shared[_SHARED.index("root_origin")]))

    @property
    def events(self) -> Floats:
        """The duplications, transfers and losses that a gene expects on each branch."""
        return np.exp(self.branches[:, [_LENGTH]] + np.outer(self.branches[:, _FACTOR], [0, 0, 1]) + self.shared[:3])


@dataclass(frozen=True)
class BareModel:
    has_transfers: bool
    missing: Floats  # See `GeneModel`
    fewest_genes: int = 1
    transfer_parts: frozenset[str] = frozenset()

    def scorer(self, fitted: Fitted, families: Families) -> Callable[[int, int], Floats]:
        """Gives the log-likelihoods of a range of the families."""
        model, rates = self._model(fitted)
        return partial(model.log_likelihood_in, model.process(rates), families)

    def process(self, fitted: Fitted) -> GeneProcess:
        model, rates = self._model(fitted)
        return model.process(rates)

    def log_likelihoods(self, fitted: Fitted, families: Families) -> Floats:
        return self.scorer(fitted, families)(0, families.size)

    def pruned(self, fitted: Fitted, families: Sequence[Clades]) -> list[Clades]:
        model, rates = self._model(fitted)
        return model.pruned(rates, families)

    def fit(self, start: Fitted, families: Families, by_branch: bool, rival: float = -np.inf) -> Fitted:
        """It ends early if it is far behind its `rival`'s score."""
        first = np.append(start.shared, start.branches if by_branch else [])
        (score, slopes, curvature), free = self.measured(start, families), len(first)

        def at(point: Floats) -> Fitted:
            shared, branches = np.split(point, [len(_START)])
            return start._replace(shared=shared, branches=branches.reshape(-1, 2) if by_branch else start.branches)

        def measure(point: Floats) -> tuple[float, Floats]:
            score, slopes, _ = self.measured(at(point), families)
            return score, slopes[:free]

        widest = np.full(free - len(_START), _WIDEST)
        bounds = np.array([np.append(_LOWEST, -widest), np.append(_HIGHEST, widest)])
        foothold = Foothold(first, score, slopes[:free], Curvature.of(curvature[:free]))
        top = climbed(measure, foothold, lambda _: bounds, _ENOUGH, rival)
        return at(top.point)._replace(score=top.score)

    def measured(self, fitted: Fitted, families: Families) -> tuple[float, Floats, Floats]:
        """The score; and in the shared values and then the branches', its slopes and about its curvatures."""
        model, rates = self._model(fitted)
        score, by_branch, others = model.all_slopes(rates, families)
        slopes, events = by_branch[:, : len(RATES)], by_branch[:, len(RATES) :]
        events = np.maximum(events, events - slopes).clip(min=0)
        in_shared, in_lengths = np.array([np.sum(others.get(name, 0)) for name in _SHARED]), others["length"]
        of_parts = np.full(2, events[:, RATES.index("transfer")].sum() / 20)
        of_shared = np.array([*events.sum(axis=0)[:3], events[-1].sum() / 4, families.size, *of_parts])
        spreads = np.append(np.full(len(_START), _SHARED_SPREAD), np.tile(_BRANCH_SPREADS, len(fitted.branches)))
        off = np.append(fitted.shared - _START, fitted.branches) / spreads
        return (
            score - off @ off / 2,
            np.append(in_shared, np.column_stack([in_lengths, slopes[:, _LOSS]])[:-1]) - off / spreads,
            np.append(of_shared, np.column_stack([events.sum(axis=1), events[:, _LOSS]])[:-1]) + 1,
        )

    def _model(self, fitted: Fitted) -> tuple[GeneModel, GeneRates]:
        unused = left_out(self.transfer_parts)
        rates = GeneRates(**dict(zip(_SHARED, np.exp(fitted.shared).tolist(), strict=True)) | unused)
        (lengths, loss), factors = np.exp(fitted.branches.T), np.ones((fitted.tree.size, len(RATES)))
        name, cuts, factors[:-1, _LOSS] = "dtl" if self.has_transfers else "dl", tuple(fitted.cuts.tolist()), loss
        model = GeneModel(_as_species(fitted.tree), name, self.missing, {}, factors, self.fewest_genes, cuts=cuts)
        return replace(model, lengths=np.append(lengths, 1), transfer_parts=self.transfer_parts), rates


@lru_cache(maxsize=2 * MOST_THREADS)
def _as_species(tree: Tree) -> SpeciesTree:
    """The same for all steps of a fit, which then share their rules."""
    return SpeciesTree(tree, [])
