"""All equally parsimonious histories at once: how many there are, each event's share, and the most typical one.

They form a graph. A state is a gene node's lineage in a cell, and each tied choice leads from one state to at most two.
State 0 stands before the root, and its choices are the root's own events.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import kernel
from treemend.reconcile.choice import FIRST, PASSING, SECOND, TOLERANCE, WIDTH, copy_event, write_event
from treemend.reconcile.parsimony.columns import best_cost, choices, room_for_choices, rooted_columns
from treemend.reconcile.parsimony.model import EventModel
from treemend.reconcile.record import KIND, NODE, SLICE, TRANSFER, Reconciliation, Shares, row_among
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree

MOST_CHOICES = 4_000_000  # About 400 MB. Only costs of 0 tie so many.
_EXACT_IN_LOGS = 1e9


class _Graph(NamedTuple):
    choices: Ints  # Events, with states in FIRST and SECOND
    start: np.ndarray  # The first choice of each state, then their number
    order: np.ndarray  # The states, each before those that it leads to


def median_optimum(model: EventModel, tree: Tree, species: Ints) -> tuple[Reconciliation, int] | None:
    """The optimum that differs from the others in the fewest events, and their number.

    The model is one with transfers. None if too many events tie, or if no history has a finite cost.
    """
    graph, events, share, log_count = _optima(model, tree.parent, species)
    if not len(events):
        return None
    shares = Shares.summed(events, share)
    count = round(math.exp(log_count)) if log_count < math.log(_EXACT_IN_LOGS) else _exact_count(graph)
    return Reconciliation(tree, _median(graph, shares.events, shares.share, tree.size), shares), count


@kernel
def _optima(model: EventModel, parent: Ints, species: Ints) -> tuple[_Graph, Ints, Floats, float]:
    """The graph; the choices that are events, and their shares; and the logarithm of the number of optima."""
    tied, start = _tied_choices(model, parent, species)
    events, count = np.empty((len(tied), SLICE + 1), np.int32), 0
    if not len(tied):
        return _Graph(tied, start, start), events, np.zeros(0), 0.0
    graph = _Graph(tied, start, _top_down(tied, start))
    share, log_count = _shares(graph)
    for row in range(len(tied)):
        if tied[row, KIND] != PASSING:
            copy_event(tied[row], events[count])
            share[count], count = share[row], count + 1
    return graph, events[:count], share[:count], log_count


@kernel
def _median(graph: _Graph, known: Ints, share: Floats, nodes: int) -> Ints:
    """The events of the history that has the most of those in over half of the optima, and the fewest of the rest."""
    tied, worth = graph.choices, np.zeros(len(graph.choices))
    for row in range(len(tied)):
        if tied[row, KIND] != PASSING:
            worth[row] = min(share[row_among(known, tied, row)], 1.0) - 0.5
    path, place = _best_path(graph, worth), np.zeros(nodes + 1, np.int64)
    for row in path:
        place[tied[row, NODE]] += 1
    for node in range(nodes - 1, -1, -1):  # The events of this node and higher ones
        place[node] += place[node + 1]
    events = np.empty((len(path), SLICE + 1), np.int32)
    for row in path:
        copy_event(tied[row], events[place[tied[row, NODE] + 1]])
        place[tied[row, NODE] + 1] += 1
    return events


@kernel
def _tied_choices(model: EventModel, parent: Ints, species: Ints) -> tuple[Ints, np.ndarray]:
    children, root = children_of(parent), len(parent) - 1
    table = rooted_columns(model, children, species, 0)
    state_of, out = np.full((len(parent), model.cells), -1, np.int32), room_for_choices(model)
    tied, rows = np.empty((4 * len(parent) + len(out), WIDTH), np.int32), 0
    states, start, cheapest = [(root, -1)], [0], best_cost(model, table[root]) + TOLERANCE
    while len(start) <= len(states):
        node, only = states[len(start) - 1]
        a, b = children[node, 0], children[node, 1]
        for cell in range(max(only, 0), model.cells if only < 0 else only + 1):
            if only < 0 and table[root, cell] > cheapest:
                continue
            if rows > MOST_CHOICES or cheapest == np.inf:
                return tied[:0], np.array(start)
            if rows + len(out) > len(tied):
                tied = np.concatenate((tied, tied))
            for choice in out[: choices(model, table[node], table[a], table[b], a < 0, cell, out)]:
                on_edge = choice[KIND] > TRANSFER
                if on_edge and only < 0:
                    continue
                write_event(choice, node, children, tied[rows])
                for column, below in ((FIRST, node if on_edge else wide(a)), (SECOND, wide(b))):
                    entered = wide(choice[column])
                    if entered >= 0 and state_of[below, entered] < 0:
                        state_of[below, entered] = len(states)
                        states.append((below, entered))
                    tied[rows, column] = state_of[below, entered] if entered >= 0 else -1
                rows += 1
        start.append(rows)
    return tied[:rows], np.array(start)


@kernel
def _top_down(tied: Ints, start: np.ndarray) -> np.ndarray:
    waiting, order, size = np.zeros(len(start), np.int64), np.zeros(len(start) - 1, np.int64), 1
    for row in range(len(tied)):
        waiting[tied[row, FIRST]] += 1
        waiting[tied[row, SECOND]] += 1
    for at in range(len(order)):
        for row in range(start[order[at]], start[order[at] + 1]):
            for below in (tied[row, FIRST], tied[row, SECOND]):
                waiting[below] -= 1
                if below >= 0 and waiting[below] == 0:
                    order[size], size = below, size + 1
    return order


@kernel
def _shares(graph: _Graph) -> tuple[Floats, float]:
    """The share of the optima that make each choice, and the logarithm of their number."""
    tied, start = graph.choices, graph.start
    logs, reached, share = np.zeros(len(start)), np.zeros(len(start)), np.empty(len(tied))
    for state in graph.order[::-1]:
        total = -np.inf
        for row in range(start[state], start[state + 1]):
            share[row] = logs[tied[row, FIRST]] + logs[tied[row, SECOND]]
            total = np.logaddexp(total, share[row])
        logs[state] = total
    reached[0] = 1
    for state in graph.order:
        for row in range(start[state], start[state + 1]):
            share[row] = reached[state] * math.exp(share[row] - logs[state])
            reached[tied[row, FIRST]] += share[row]
            reached[tied[row, SECOND]] += share[row]
    return share, logs[0]


@kernel
def _best_path(graph: _Graph, worth: Floats) -> np.ndarray:
    """The choices of the history with the most worth, each before those below it."""
    tied, start = graph.choices, graph.start
    total, best = np.zeros(len(start)), start.copy()
    for state in graph.order[::-1]:
        total[state] = -np.inf
        for row in range(start[state], start[state + 1]):
            found = worth[row] + total[tied[row, FIRST]] + total[tied[row, SECOND]]
            if found > total[state] + TOLERANCE:
                total[state], best[state] = found, row
    path, stack = [best[0]][:0], [best[0]]
    while stack:
        row = stack.pop()
        if tied[row, KIND] != PASSING:
            path.append(row)
        for below in (tied[row, FIRST], tied[row, SECOND]):
            if below >= 0:
                stack.append(best[below])
    return np.array(path)


def _exact_count(graph: _Graph) -> int:
    below, start = graph.choices[:, FIRST:].tolist(), graph.start.tolist()
    count = [1] * len(start)
    for state in graph.order[::-1].tolist():
        count[state] = sum([count[a] * count[b] for a, b in below[start[state] : start[state + 1]]])
    return count[0]
