"""The best tree and root within k NNIs on weak edges (Górecki and Eulenstein 2012)."""

from treemend.correct.problem import Problem
from treemend.errors import Skipped
from treemend.reconcile.parsimony.neighbourhood import correct, labelled, scratch_for, steps_needed, with_finite_costs
from treemend.trees.splits import rearranged
from treemend.trees.tree import Tree
from treemend.trees.unrooted import rooted_on

MOST_STEPS = 1e9  # A few minutes


def knni(problem: Problem, *, k: int = 1, max_weak_edges: int | None = None) -> Tree:
    """Exact. The tree comes back with any root: the best one is found when it is reconciled."""
    setting, tree = problem.setting, problem.tree
    if setting.model_name != "dl":
        problem.notes.append("knni searched by duplication-loss cost")
    if tree.leaves < 4:
        return tree
    state = labelled(tree, problem.species, problem.weak(tree))
    problem.figures["weak_edges"] = len(state.weak)
    _check_reach(len(state.weak), k, max_weak_edges)
    scratch = scratch_for(len(state.back), k)
    correct(with_finite_costs(setting.without_transfers.model), state, scratch)
    return tree if scratch.best[0] < 0 else rearranged(tree, rooted_on(state.back, 0)[0])


def _check_reach(weak_edges: int, k: int, max_weak_edges: int | None) -> None:
    if max_weak_edges is not None and weak_edges > max_weak_edges:
        raise Skipped(f"{weak_edges} weak edges are more than `max_weak_edges`. Curate this tree, or raise the limit.")
    if steps_needed(weak_edges, k) > MOST_STEPS:
        raise Skipped(
            f"k = {k} is out of reach with {weak_edges} weak edges. Lower `k`, mark fewer edges as weak, or use `nni`."
        )
