"""What the two searches of the `sh` step share: the current tree, the best one so far, and the test."""

from typing import NamedTuple

import numpy as np

from treemend.correct.root_marker import root_barrier
from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, kernel
from treemend.reconcile.choice import TOLERANCE
from treemend.reconcile.parsimony.model import EventModel
from treemend.reconcile.parsimony.views import Views, tree_cost, views_for
from treemend.sequences import evidence
from treemend.sequences.engine import MOST_SWEEPS, Engine, evaluate, fit_lengths, revert
from treemend.sequences.significance import TreeTest, p_value
from treemend.trees.spr import Walk, walk_for

COST, LOG_LIKELIHOOD = range(2)
LIKELIER = 0.05  # A smaller gain in log-likelihood is a tie.
# A tree must pass with this much to spare, so that it still passes when its lengths are fitted afresh.
_SPARE = 1.05


class Search(NamedTuple):
    engine: Engine  # Holds the tree being tried
    views: Views
    test: TreeTest
    barrier: int  # See `root_barrier`
    score: Floats  # COST and LOG_LIKELIHOOD of the current tree
    back: Ints
    length: Floats
    best_score: Floats
    best_back: Ints
    best_length: Floats
    best_sites: Floats
    walk: Walk


def search_for(engine: Engine, model: EventModel, species: Ints, test: TreeTest) -> Search:
    """Start from the engine's tree, whose lengths are fitted and which passes the test."""
    back, length, size = engine.back, engine.length, len(engine.back)
    views = views_for(model, species, back)
    score = np.array([tree_cost(views, back), evaluate(engine, 0)])
    return Search(
        engine=engine,
        views=views,
        test=test,
        barrier=root_barrier(back, species),
        score=score,
        back=back.copy(),
        length=length.copy(),
        best_score=score.copy(),
        best_back=back.copy(),
        best_length=length.copy(),
        best_sites=engine.sites.copy(),
        walk=walk_for(size),
    )


@hot
def passes(search: Search, leniency: float) -> bool:
    """Whether the tree last evaluated passes the test, at `leniency` times its level."""
    return p_value(search.test, search.engine.sites) >= search.test.alpha * _SPARE * leniency


@kernel
def accept(search: Search, log_likelihood: float) -> None:
    """Make the engine's tree the current one."""
    engine = search.engine
    search.score[COST], search.score[LOG_LIKELIHOOD] = tree_cost(search.views, engine.back), log_likelihood
    _copy(engine.back, search.back)
    _copy(engine.length, search.length)


@hot
def undo(search: Search) -> None:
    revert(search.engine, search.back, search.length)


@kernel
def return_to_best(search: Search) -> None:
    revert(search.engine, search.best_back, search.best_length)
    accept(search, search.best_score[LOG_LIKELIHOOD])


@kernel
def record(search: Search) -> bool:
    """Fit all lengths of the current tree, and keep it if it passes and beats the best so far."""
    engine, best = search.engine, search.best_score
    accept(search, fit_lengths(engine, evidence.TOLERANCE, MOST_SWEEPS))
    cost, log_likelihood = search.score[COST], search.score[LOG_LIKELIHOOD]
    likelier = cost <= best[COST] + TOLERANCE and log_likelihood > best[LOG_LIKELIHOOD] + LIKELIER
    if not ((cost < best[COST] - TOLERANCE or likelier) and passes(search, 1.0)):
        return False
    _copy(search.score, best)
    _copy(engine.back, search.best_back)
    _copy(engine.length, search.best_length)
    _copy(engine.sites, search.best_sites)
    return True


@hot
def _copy(source: np.ndarray, out: np.ndarray) -> None:
    for at in range(len(source)):
        out[at] = source[at]
