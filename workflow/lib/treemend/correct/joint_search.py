"""Sweeps of regrafts under the joint likelihood: a climb at temperature 0, and a sampler at 1.

Each subtree in turn goes to the place with the highest score plus Gumbel noise, which draws a place in proportion to
its likelihood. Only places that could win get sequence work, and a bound on what each gains is remembered.
"""

from typing import NamedTuple

import numpy as np

from treemend.arrays import Floats, Ints, Keys, Singles, wide
from treemend.clock import expired
from treemend.jit import hot, inline, kernel
from treemend.lanes import aligned
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.likelihood.views import Views, log_likelihood_at, regraft_log_likelihoods, views_for
from treemend.sequences.engine import Engine, evaluate, fit_edge, revert
from treemend.sequences.regrafts import ROUGH, estimate_regrafts, make_regraft, settle_regraft
from treemend.trees.splits import mixed
from treemend.trees.spr import TARGET, Walk, regraft_sites, same_node, walk_for
from treemend.trees.unrooted import branches, edge_tour

_WORTHWHILE = 0.02  # A smaller gain is a tie.
_MEMORY = 1 << 10  # Places remembered for each gene


class Tuning(NamedTuple):
    most: float = 12.0
    slope: float = 0.5
    margin: float = 5.0
    slack: float = 0.3
    settle: float = 0.0
    context: float = 0.0


class JointSearch(NamedTuple):
    engine: Engine  # Holds the tree being tried
    views: Views
    barrier: int  # A half-edge of the root's node if the root must stay, else -1
    back: Ints  # The current tree
    length: Floats
    sequences: Floats  # Its one log-likelihood
    clades: Keys  # Of each half-edge
    moves: Keys  # A table by hash, in which a new entry replaces an old one
    bounds: Floats  # The most that each of those moves gains in sequence log-likelihood
    keys: Keys  # Of the rows of `walk`
    walk: Walk
    path: Singles
    tuning: Tuning
    counts: Floats


def joint_search(engine: Engine, process: GeneProcess, species: Ints, radius: int, tuning: Tuning) -> JointSearch:
    back, slots = engine.back, _MEMORY << len(species).bit_length()
    return JointSearch(
        engine=engine,
        views=views_for(process, species, back, radius),
        barrier=int(back[len(species) - 1]) if species[-1] < 0 else -1,
        back=back.copy(),
        length=engine.length.copy(),
        sequences=np.zeros(1),
        clades=np.zeros(len(back), np.uint64),
        moves=np.zeros(slots, np.uint64),
        bounds=np.zeros(slots),
        keys=np.zeros(len(back), np.uint64),
        walk=walk_for(len(back)),
        path=aligned(radius + 2, engine.work.shape[1]),
        tuning=tuning,
        counts=np.zeros(4),
    )


@kernel
def sweep(search: JointSearch, radius: int, temperature: float, seed: int, deadline: float) -> tuple[float, int]:
    """Offer every subtree a move, from the engine's tree on. Returns the joint log-likelihood, and the moves made."""
    np.random.seed(seed)
    back, leaves, moves = search.engine.back, len(search.views.species), 0
    _adopt(search, evaluate(search.engine, 0), edge_tour(back))
    for edge in edge_tour(back):
        for junction in (wide(edge), wide(back[edge])):
            if junction >= leaves and not same_node(back, junction, search.barrier) and not expired(deadline):
                if found := _draw_place(search, junction, radius, temperature):
                    _adopt(search, found, edge_tour(back))
                    moves += 1
    return search.sequences[0] + log_likelihood_at(search.views, back, back[0]), moves


@hot
def _adopt(search: JointSearch, sequences: float, tour: Ints) -> None:
    back, clades, leaves = search.engine.back, search.clades, len(search.views.species)
    search.sequences[0] = sequences
    for half in range(len(back)):
        search.back[half], search.length[half] = back[half], search.engine.length[half]
    for half in tour[::-1]:
        clades[half] = mixed(np.uint64(half + 1))
        if half >= leaves:
            left, right = branches(back, half)
            clades[half] = clades[left] + clades[right]
    for half in tour:
        clades[back[half]] = clades[tour[0]] + mixed(np.uint64(1)) - clades[half]


@hot
def _draw_place(search: JointSearch, junction: int, radius: int, temperature: float) -> float:
    """Returns the new sequence log-likelihood if the subtree moves, and else 0."""
    engine, walk, tuning = search.engine, search.walk, search.tuning
    count = _screen(search, junction, radius, temperature)
    gain, bound, left_behind = walk.history, walk.sequences, branches(engine.back, junction)[0]
    best = _most_hopeful(walk, count)
    while best >= 0:
        found = make_regraft(engine, junction, walk.sites[best, TARGET])
        search.counts[1] += 1
        if tuning.settle > 0 and gain[best] + found - search.sequences[0] > -tuning.settle:
            found = settle_regraft(engine, junction, left_behind)
        bound[best] = found - search.sequences[0]
        _remember(search, best, bound[best] + tuning.slack)
        tried, best = best, _most_hopeful(walk, count)
        if best == tried:
            search.counts[2] += 1
            fit_edge(engine, left_behind, ROUGH)
            return min(evaluate(engine, left_behind), -1e-9)
        revert(engine, search.back, search.length)
    return 0.0


@hot
def _screen(search: JointSearch, junction: int, radius: int, temperature: float) -> int:
    """List the places, with what each gains in `walk.history`, noise included, and can gain in `walk.sequences`."""
    engine, walk, clades, tuning = search.engine, search.walk, search.clades, search.tuning
    count = regraft_sites(engine.back, junction, radius, search.barrier, walk)
    stay = log_likelihood_at(search.views, engine.back, junction) + _noise(temperature) + _WORTHWHILE
    regraft_log_likelihoods(search.views, junction, walk, count)
    near, far = branches(engine.back, junction)
    origin = mixed(_shape(search, engine.back[junction])) + (_shape(search, near) ^ _shape(search, far))
    unseen = False
    for row in range(count):
        walk.history[row] += _noise(temperature) - stay
        key = search.keys[row] = mixed(mixed(origin) + _shape(search, walk.sites[row, TARGET]))
        seen = search.moves[_slot(search, row)] == key
        walk.sequences[row] = search.bounds[_slot(search, row)] if seen else tuning.most
        walk.wanted[row] = not seen and walk.history[row] + tuning.most > 0
        unseen |= walk.wanted[row]
    if unseen:
        estimate_regrafts(engine, junction, walk, count, search.path)
    for row in range(count):
        if walk.wanted[row]:
            search.counts[0] += 1
            change = walk.sequences[row] - search.sequences[0]
            walk.sequences[row] = max(change, change * tuning.slope) + tuning.margin
            _remember(search, row, walk.sequences[row])
    return count


@inline
def _shape(search: JointSearch, half: int) -> int:
    if search.tuning.context == 0 or half < len(search.views.species):
        return mixed(search.clades[half])
    left, right = branches(search.engine.back, half)
    return mixed(search.clades[left]) + mixed(search.clades[right])


@inline
def _noise(temperature: float) -> float:
    return temperature * np.random.gumbel(0.0, 1.0)


@inline
def _most_hopeful(walk: Walk, count: int) -> int:
    best, most = -1, 0.0
    for row in range(count):
        if walk.history[row] + walk.sequences[row] > most:
            best, most = row, walk.history[row] + walk.sequences[row]
    return best


@inline
def _slot(search: JointSearch, row: int) -> int:
    return search.keys[row] & np.uint64(len(search.moves) - 1)


@inline
def _remember(search: JointSearch, row: int, bound: float) -> None:
    search.moves[_slot(search, row)], search.bounds[_slot(search, row)] = search.keys[row], bound
