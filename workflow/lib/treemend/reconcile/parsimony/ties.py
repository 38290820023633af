"""The graph of all equally parsimonious histories.

A state is a gene node's lineage in a cell, and each tied choice leads from one state to at most two. State 0 stands
before the root, and its choices are the root's own events.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import kernel
from treemend.reconcile.choice import FIRST, SECOND, TOLERANCE, WIDTH, write_event
from treemend.reconcile.parsimony.columns import best_cost, choices, room_for_choices, rooted_columns
from treemend.reconcile.parsimony.model import EventModel
from treemend.reconcile.record import KIND, NODE, TRANSFER
from treemend.trees.traversal import children_of

MOST_CHOICES = 4_000_000  # About 400 MB. Only costs of 0 tie so many.


class Graph(NamedTuple):
    choices: Ints  # Events, with states in FIRST and SECOND
    start: np.ndarray  # The first choice of each state, then their number
    order: np.ndarray  # The states, each before those that it leads to


@kernel
def tied_choices(model: EventModel, parent: Ints, species: Ints) -> tuple[Ints, np.ndarray]:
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
def top_down(tied: Ints, start: np.ndarray) -> np.ndarray:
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
def choice_shares(graph: Graph) -> tuple[Floats, float]:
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
def at_least_one(graph: Graph, share: Floats, parent: Ints, place: Ints, places: int) -> Floats:
    """For each place, the share of the optima that make a choice there.

    That is a sum if all those choices are of one gene node. Otherwise the share that avoids them is carried up, through
    the states of only those nodes that are above such a choice.
    """
    tied, start = graph.choices, graph.start
    chance, last_row, row_before = np.zeros(places), np.full(places, -1), np.empty(len(tied), np.int64)
    is_sum, is_sure = np.ones(places, np.bool_), np.zeros(places, np.bool_)
    for row in range(len(tied)):
        at = place[row]
        if at >= 0:
            is_sum[at] &= last_row[at] < 0 or tied[last_row[at], NODE] == tied[row, NODE]
            is_sure[at] |= share[row] > 1 - 1e-12
            chance[at], row_before[row], last_row[at] = chance[at] + share[row], last_row[at], row
    lowest, state_above = np.full(len(parent), -1), np.empty(len(start), np.int64)
    for state in graph.order:
        node = tied[start[state], NODE]
        state_above[state], lowest[node] = lowest[node], state
    marked, avoids, known = np.full(len(parent), -1), np.ones(len(start)), np.full(len(start), -1)
    for at in range(places):
        if is_sum[at] or is_sure[at]:
            continue
        row, first = last_row[at], len(parent)
        while row >= 0:
            node, first, row = wide(tied[row, NODE]), min(first, tied[row, NODE]), row_before[row]
            while node >= 0 and marked[node] != at:
                marked[node], node = at, wide(parent[node])
        for node in range(first, len(parent)):
            state = lowest[node] if marked[node] == at else -1
            while state >= 0:
                total = avoided = 0.0
                for row in range(start[state], start[state + 1]):
                    own = share[row] * (place[row] != at)
                    for below in (tied[row, FIRST], tied[row, SECOND]):
                        own *= avoids[below] if known[below] == at else 1.0
                    total, avoided = total + share[row], avoided + own
                avoids[state], known[state], state = avoided / total if total else 1.0, at, state_above[state]
        chance[at] = 1 - avoids[0]
    return chance
