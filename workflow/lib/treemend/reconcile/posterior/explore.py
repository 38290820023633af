"""The exploration tree: every reconciliation once, each one Nearest Mapping Change above its parent.

A reconciliation's children move up either the gene node that made it or one with a lower number. As parents have the
higher numbers, that gives every reconciliation exactly one path from the most parsimonious one.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.native.jit import inline, kernel
from treemend.reconcile.posterior.branches import Branches
from treemend.reconcile.posterior.mapping import Mapping


class Exploration(NamedTuple):
    """Breadth first, from the most parsimonious reconciliation."""

    parent: Ints
    moved: Ints  # The gene node that went up
    log_probability: Floats  # ln P(G, α)
    start: np.ndarray  # Where each depth begins, then the number visited


class _Current(NamedTuple):
    branch: Ints  # The species node at or above which each gene node lies
    duplicated: Bools
    lineages: Ints  # Below a duplication, at the foot of its branch
    logs: Floats  # Of the whole numbers


@kernel
def _parsimonious(mapping: Mapping) -> _Current:
    size = len(mapping.home)
    now = _Current(mapping.home.copy(), mapping.forced.copy(), np.ones(size, np.int32), np.log(np.arange(size + 2)))
    for node in range((size + 1) // 2, size):
        now.lineages[node] = _lineages_below(mapping, now, node)
    return now


@kernel
def parsimonious_log_probability(branches: Branches, mapping: Mapping) -> float:
    now, total = _parsimonious(mapping), -mapping.symmetries * math.log(2)
    for node, x in enumerate(mapping.home):
        if now.duplicated[node]:
            total += branches.more[x] + math.log(2 / (now.lineages[node] - 1))
        above = mapping.parent[node]
        top = mapping.home[above] if above >= 0 else -1
        while x != top:
            total += branches.one[x]
            if branches.parent[x] >= 0 and (branches.parent[x] != top or mapping.forced[above]):
                total += branches.none[_sibling(branches, x)]
            x = branches.parent[x]
    return total


@kernel
def explore(branches: Branches, mapping: Mapping, depth: int, count: int, log_enough: float) -> Exploration:
    """Stop at `depth`, at `count` reconciliations, or once their probabilities add up to exp(`log_enough`)."""
    now, leaves = _parsimonious(mapping), (len(mapping.home) + 1) // 2
    parent, moved, logs = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    parent[0], moved[0], logs[0] = -1, len(mapping.home) - 1, parsimonious_log_probability(branches, mapping)
    start, size, here, way = [0, 1], 1, 0, np.empty(min(depth, count) + 1, np.int32)
    mass = math.exp(logs[0] - log_enough)
    while len(start) - 2 < depth and start[-1] > start[-2] and size < count and mass < 1:
        for visited in range(start[-2], start[-1]):
            here = _walk(branches, mapping, now, parent, moved, here, visited, way)
            for node in range(moved[visited], leaves - 1, -1):
                if size < count and mass < 1 and _can_rise(branches, mapping, now, node):
                    parent[size], moved[size] = visited, node
                    logs[size] = logs[visited] + _gain(branches, mapping, now, node)
                    mass += math.exp(logs[size] - log_enough)
                    size += 1
            if size == count or mass >= 1:
                break
        start.append(size)
    return Exploration(parent[:size], moved[:size], logs[:size], np.unique(np.array(start)))


@inline
def _walk(
    branches: Branches, mapping: Mapping, now: _Current, parent: Ints, moved: Ints, here: int, there: int, way: Ints
) -> int:
    """Undo and redo changes through the two reconciliations' last common ancestor."""
    meeting, steps = there, 0
    while here != meeting:
        if here > meeting:
            _lower(branches, mapping, now, moved[here])
            here = parent[here]
        else:
            way[steps], steps, meeting = moved[meeting], steps + 1, parent[meeting]
    for step in range(steps - 1, -1, -1):
        _raise(branches, mapping, now, way[step])
    return there


@inline
def _next_branch(branches: Branches, now: _Current, node: int) -> int:
    return branches.parent[now.branch[node]] if now.duplicated[node] else now.branch[node]


@inline
def _can_rise(branches: Branches, mapping: Mapping, now: _Current, node: int) -> bool:
    x, above = _next_branch(branches, now, node), mapping.parent[node]
    return x >= 0 and (above < 0 or now.branch[above] > x or _is_on(now, above, x))


@inline
def _gain(branches: Branches, mapping: Mapping, now: _Current, node: int) -> float:
    """The change in log probability if a node rises (Lemma 1)."""
    old, x, above = now.branch[node], _next_branch(branches, now, node), mapping.parent[node]
    if now.duplicated[node]:
        gain = branches.one[old] + branches.none[_sibling(branches, old)] - branches.more[old]
        gain += now.logs[now.lineages[node] - 1]
    else:
        gain = branches.none[branches.children[x, 0]] + branches.none[branches.children[x, 1]] + now.logs[2]
    while _is_on(now, above, x):
        gain += now.logs[now.lineages[above] - 1] - now.logs[now.lineages[above]]
        above = mapping.parent[above]
    return gain + branches.more[x]


@inline
def _raise(branches: Branches, mapping: Mapping, now: _Current, node: int) -> None:
    now.branch[node], now.duplicated[node], now.lineages[node] = _next_branch(branches, now, node), True, 2
    _count_above(mapping, now, node, 1)


@inline
def _lower(branches: Branches, mapping: Mapping, now: _Current, node: int) -> None:
    _count_above(mapping, now, node, -1)
    x, home = now.branch[node], mapping.home[node]
    if x == home:
        now.duplicated[node] = False
    else:
        left = branches.children[x, 0]
        now.branch[node] = left if branches.lca[left, home] == left else branches.children[x, 1]
        now.lineages[node] = _lineages_below(mapping, now, node)


@inline
def _count_above(mapping: Mapping, now: _Current, node: int, change: int) -> None:
    above = mapping.parent[node]
    while _is_on(now, above, now.branch[node]):
        now.lineages[above] += change
        above = mapping.parent[above]


@inline
def _lineages_below(mapping: Mapping, now: _Current, node: int) -> int:
    a, b, x = mapping.children[node, 0], mapping.children[node, 1], now.branch[node]
    return (now.lineages[a] if _is_on(now, a, x) else 1) + (now.lineages[b] if _is_on(now, b, x) else 1)


@inline
def _is_on(now: _Current, node: int, x: int) -> bool:
    return node >= 0 and now.duplicated[node] and now.branch[node] == x


@inline
def _sibling(branches: Branches, x: int) -> int:
    return branches.children[branches.parent[x], 0] + branches.children[branches.parent[x], 1] - x
