"""The likelihood of regrafts: a quick estimate for many, and a fitted value for the few that look good."""

from treemend.native.arrays import Singles
from treemend.native.jit import hot
from treemend.sequences.branch import SHORTEST
from treemend.sequences.engine import Engine, evaluate, fit_around, fit_edge, move, subtree, update
from treemend.sequences.process import transition
from treemend.sequences.vectors import log_likelihood, multiply, product, propagate
from treemend.trees.spr import BEHIND, DEPTH, SIDE, TARGET, Walk, mark_the_way
from treemend.trees.unrooted import branches, siblings

ROUGH = 0.05  # The tolerance of Newton steps in a trial
# A pruned subtree is often on a branch of length 0, which would make every other place look hopeless.
_LEAST_LENGTH = 0.01


@hot
def estimate_regrafts(engine: Engine, junction: int, walk: Walk, count: int, path: Singles) -> None:
    """Fill in `walk.sequences` with the log-likelihood of each wanted regraft, in mid-edge with no length fitted.

    `path` has two vectors more than the walk is deep.
    """
    sites, wanted, passed, estimates = walk.sites, walk.wanted, walk.passed, walk.sequences
    mark_the_way(walk, count)
    process, back, work, messages = engine.process, engine.back, engine.work, engine.messages
    near, far = branches(back, junction)
    for half in (near, far):
        update(engine, half)
    pruned, start = path[-1], -1
    subtree(engine, back[junction], work[0])
    propagate(process, work[0], max(engine.length[junction], _LEAST_LENGTH), pruned)
    for row in range(count):
        if not (wanted[row] or passed[row]):
            continue
        depth, target, behind = sites[row, DEPTH], sites[row, TARGET], sites[row, BEHIND]
        if behind != start:
            start = behind
            propagate(process, messages[behind], engine.length[near + far - behind], path[0])
        product(process, path[depth], messages[sites[row, SIDE]], work[0])
        if passed[row]:
            propagate(process, work[0], engine.length[target], path[depth + 1])
        if wanted[row]:
            subtree(engine, target, work[1])
            transition(process, max(engine.length[target], _LEAST_LENGTH) / 2)
            multiply(process, process.matrices, work[0], work[2])
            multiply(process, process.matrices, work[1], work[0])
            product(process, work[0], work[2], work[1])
            estimates[row] = log_likelihood(process, work[1], pruned, work[2], engine.sites)


@hot
def make_regraft(engine: Engine, junction: int, target: int) -> float:
    """Regraft, and fit the three edges at the graft. Returns the log-likelihood."""
    half = max(engine.length[target] / 2, SHORTEST)
    move(engine, junction, target, half, half, engine.length[junction])
    fit_edge(engine, junction, ROUGH)
    fit_around(engine, junction, ROUGH)
    return evaluate(engine, junction)


@hot
def settle_regraft(engine: Engine, junction: int, left_behind: int) -> float:
    """Fit the edges near a regraft, and near the place that it left. Returns the log-likelihood."""
    back = engine.back
    fit_edge(engine, left_behind, ROUGH)
    fit_around(engine, left_behind, ROUGH)
    fit_around(engine, back[left_behind], ROUGH)
    for half in (*siblings(back, junction), junction):
        fit_around(engine, back[half], ROUGH)
        fit_edge(engine, half, ROUGH)
    return evaluate(engine, junction)
