"""NNIs that pay only once the root moves too, which a climb on the rooted tree cannot see."""

from treemend.correct.problem import Problem
from treemend.native.arrays import Ints, wide
from treemend.native.jit import kernel
from treemend.reconcile.choice import TOLERANCE
from treemend.reconcile.parsimony.views import Views, regraft_costs, tree_cost, views_for
from treemend.trees.splits import rearranged
from treemend.trees.spr import BEHIND, TARGET, Walk, regraft, regraft_sites, walk_for
from treemend.trees.tree import Tree
from treemend.trees.unrooted import half_edges, rooted_on, siblings


def cheaper_at_another_root(problem: Problem, tree: Tree) -> Tree | None:
    """The NNI neighbour that costs least at its own best root, if it beats `tree`. It comes with any root."""
    weak = problem.weak(tree)[:-1]
    if not weak.any():
        return None
    back, half = half_edges(tree.parent)
    views = views_for(problem.setting.model_with_transfers, problem.species, back)
    if not _make_best(views, back, half[weak], walk_for(len(back))):
        return None
    return rearranged(problem.tree, rooted_on(back, 0)[0])


@kernel
def _make_best(views: Views, back: Ints, weak: Ints, walk: Walk) -> bool:
    least, best = tree_cost(views, back) - TOLERANCE, (-1, -1)
    for edge in weak:
        junction = siblings(back, edge)[0]
        count = regraft_sites(back, junction, 1, -1, walk)
        for row in range(count):
            walk.wanted[row] = walk.sites[row, BEHIND] != back[edge]
        regraft_costs(views, junction, walk, count)
        for row in range(count):
            if walk.wanted[row] and walk.history[row] < least:
                least, best = walk.history[row] - TOLERANCE, (junction, wide(walk.sites[row, TARGET]))
    if best[0] >= 0:
        regraft(back, *best)
    return best[0] >= 0
