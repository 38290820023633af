"""Sums over all reconciliations, in O(mn²) and in logarithms.

One species branch is worked on at a time. There, a gene node has a weight for each number l of lineages in which its
subtree reaches the foot of the branch. With l > 1 it is a duplication on that branch, which costs 2/(l − 1).
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.posterior.branches import Branches
from treemend.reconcile.posterior.mapping import Mapping
from treemend.reconcile.record import DUPLICATION, KIND, LEAF, NODE, SPECIATION, SPECIATION_LOSS, SPECIES, TARGET

_NEGLIGIBLE = -40.0
_LEAST_SHARE = 1e-12


class _Tables(NamedTuple):
    entering: Floats  # By gene node and the depth of the branch whose top its lineage enters
    weights: Floats  # Of the branch being worked on
    start: np.ndarray  # Where each gene node's weights begin


@kernel
def log_probability(branches: Branches, mapping: Mapping) -> float:
    """ln P(G)."""
    return _inside(branches, mapping, False).entering[-1, 0] - mapping.symmetries * math.log(2)


@kernel
def _inside(branches: Branches, mapping: Mapping, maximise: bool) -> _Tables:
    start = np.cumsum(np.append(0, mapping.genes))
    entering = np.empty((len(mapping.home), branches.depth.max() + 2))
    tables = _Tables(entering, np.empty(start[-1]), start)
    for x in range(len(branches.parent)):
        _weigh(branches, mapping, tables, x, maximise)
    return tables


@hot
def _weigh(branches: Branches, mapping: Mapping, tables: _Tables, x: int, maximise: bool) -> None:
    for node in range(len(mapping.home)):
        if branches.lca[x, mapping.home[node]] != x:
            continue
        own = tables.weights[_of(tables, node)]
        own[0] = total = _at_foot(branches, mapping, tables.entering, node, x)
        if len(own) > 1:
            a = tables.weights[_of(tables, mapping.children[node, 0])]
            b = tables.weights[_of(tables, mapping.children[node, 1])]
            for extra in range(1, len(own)):
                own[extra] = _convolved(a, b, extra - 1, maximise) + branches.more[x] + math.log(2 / extra)
                total = max(total, own[extra]) if maximise else _added(total, own[extra])
        tables.entering[node, branches.depth[x]] = branches.one[x] + total


@inline
def _of(tables: _Tables, node: int) -> slice:
    return slice(tables.start[node], tables.start[node + 1])


@inline
def _at_foot(branches: Branches, mapping: Mapping, entering: Floats, node: int, x: int) -> float:
    """The weight of a subtree that is one lineage at species node x."""
    below = branches.depth[x] + 1
    if mapping.home[node] != x:
        return entering[node, below] + branches.none[_other_side(branches, x, mapping.home[node])]
    if mapping.genes[node] == 1:
        return 0.0
    if mapping.forced[node]:
        return -np.inf
    return entering[mapping.children[node, 0], below] + entering[mapping.children[node, 1], below]


@inline
def _other_side(branches: Branches, x: int, descendant: int) -> int:
    left = branches.children[x, 0]
    return branches.children[x, 1] if branches.lca[left, descendant] == left else left


@inline
def _added(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + math.log1p(math.exp(low - high)) if low > high + _NEGLIGIBLE else high


@inline
def _convolved(a: Floats, b: Floats, at: int, maximise: bool) -> float:
    terms = range(max(0, at + 1 - len(b)), min(at + 1, len(a)))
    high, total = -np.inf, 0.0
    for k in terms:
        high = max(high, a[k] + b[at - k])
    if maximise or high == -np.inf or len(terms) == 1:
        return high
    for k in terms:
        if a[k] + b[at - k] > high + _NEGLIGIBLE:
            total += math.exp(a[k] + b[at - k] - high)
    return high + math.log(total)


@kernel
def event_shares(branches: Branches, mapping: Mapping, maximise: bool) -> tuple[Ints, Floats, float]:
    """The outside pass: every possible event with its posterior probability, and ln P(G).

    With `maximise`, the events and the log probability of the most probable reconciliation alone.
    """
    tables, root = _inside(branches, mapping, maximise), len(mapping.home) - 1
    flow_in, flows = np.zeros_like(tables.entering), np.empty_like(tables.weights)
    flow_in[root, 0] = 1
    found = [(0, 0, 0, 0, 0.0)][:0]
    for x in range(len(branches.parent) - 1, -1, -1):
        _weigh(branches, mapping, tables, x, maximise)
        level = branches.depth[x]
        inside = [node for node in range(root + 1) if branches.lca[x, mapping.home[node]] == x]
        for node in inside:
            _enter(tables.weights[_of(tables, node)], flow_in[node, level], flows[_of(tables, node)], maximise)
        for node in inside[::-1]:
            flow, a, b = flows[_of(tables, node)], mapping.children[node, 0], mapping.children[node, 1]
            if a >= 0:
                found.append((DUPLICATION, node, x, -1, flow[1:].sum()))
                _pass_down(mapping, tables, flows, node, maximise)
            if mapping.home[node] != x:
                flow_in[node, level + 1] += flow[0]
                if node != root:
                    found.append(
                        (SPECIATION_LOSS, node, x, wide(_other_side(branches, x, mapping.home[node])), flow[0])
                    )
            else:
                found.append((LEAF if a < 0 else SPECIATION, node, x, -1, flow[0]))
                if a >= 0:
                    flow_in[a, level + 1] += flow[0]
                    flow_in[b, level + 1] += flow[0]
    events, shares, rows = np.full((len(found), 6), -1, np.int32), np.empty(len(found)), 0
    for kind, node, x, lost, share in found:
        if share > _LEAST_SHARE:
            events[rows, KIND], events[rows, NODE], events[rows, SPECIES], events[rows, TARGET] = kind, node, x, lost
            shares[rows], rows = share, rows + 1
    return events[:rows], shares[:rows], tables.entering[root, 0] - mapping.symmetries * math.log(2)


@hot
def _enter(weights: Floats, arriving: float, flow: Floats, maximise: bool) -> None:
    """Share out the probability that a lineage enters the branch, by the number of lineages that leave it."""
    best, total = 0, 0.0
    for at in range(len(weights)):
        best = at if weights[at] > weights[best] else best
    for at in range(len(weights)):
        flow[at] = at == best if maximise else math.exp(weights[at] - weights[best])
        total += flow[at]
    for at in range(len(weights)):
        flow[at] *= arriving / total


@hot
def _pass_down(mapping: Mapping, tables: _Tables, flows: Floats, node: int, maximise: bool) -> None:
    """Hand a duplication's probability to its children, by how they divide its lineages."""
    left, right, flow = mapping.children[node, 0], mapping.children[node, 1], flows[_of(tables, node)]
    a, b = tables.weights[_of(tables, left)], tables.weights[_of(tables, right)]
    to_a, to_b = flows[_of(tables, left)], flows[_of(tables, right)]
    for at in range(len(flow) - 1):
        if flow[at + 1] > 1e-20:
            total = _convolved(a, b, at, maximise)
            for k in range(max(0, at + 1 - len(b)), min(at + 1, len(a))):
                if not maximise or a[k] + b[at - k] == total:
                    share = flow[at + 1] * math.exp(a[k] + b[at - k] - total)
                    to_a[k] += share
                    to_b[at - k] += share
                    if maximise:
                        break
