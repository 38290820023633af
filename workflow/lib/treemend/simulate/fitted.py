"""Gene families from the rules of a fitted model, so with all that it has: factors, sorting, polyploidy and gaps."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, kernel
from treemend.reconcile.likelihood.cells import rough_ages
from treemend.reconcile.likelihood.kernels.grammar import LEFT, LIVING, NOTHING, TRANSIT, Grammar
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.record import LEAF, SPECIATION_LOSS

# A row for each state that a lineage is in: the row before, and the last arrival on this branch that led to it, or -1.
_STATE, _BEFORE, _ARRIVAL, _LEAVES_BRANCH, _IS_CUT = range(5)
_STATES_FOR_A_GENE, _ATTEMPTS = 400, 200
_OUTGROWINGS = 2  # The most work for one family. Rates that need more seldom made a real one.


class Source(NamedTuple):
    grammar: Grammar
    chance: Floats
    branch: Ints  # Of each state
    species: Ints  # Of each state that is a gene, and else -1
    replacing: float
    youth: Floats  # Of each branch, for the order of replacements

    @classmethod
    def of(cls, process: GeneProcess) -> "Source":
        rules, replacing = process.rules, process.replacement.chance if process.replacement else 0.0
        chance = (process.without_replaced if process.replacement else process).chances.chance
        species, ages = np.full(len(rules.cell), -1, np.int32), rough_ages(rules.species)
        species[rules.grammar.genes] = range(rules.species.tree.leaves)
        return cls(
            rules.grammar,
            chance,
            rules.cells.branch[rules.cell],
            species,
            replacing,
            -ages - ages[rules.species.tree.parent],
        )


@kernel
def grown(source: Source, fewest: int, most: int, seed: int) -> tuple[Ints, Ints]:
    """The parents and the genes' species of a family of an allowed size. They are empty if many tries give none."""
    np.random.seed(seed)
    rows = np.empty((_STATES_FOR_A_GENE * (most + len(source.youth)), 5), np.int32)
    patience = _OUTGROWINGS * len(rows)
    for _ in range(_ATTEMPTS):
        own = rows[: _follow_rules(source, rows)]
        patience -= len(own) if len(own) else len(rows)
        if patience < 0:
            break
        if source.replacing:
            _replace_residents(source, own)
        parent, species = _seen(source, own)
        if fewest <= len(species) <= most:
            return parent, species
    return rows[0, :0].copy(), rows[0, :0].copy()


@hot
def _follow_rules(source: Source, rows: Ints) -> int:
    """Returns the number of rows, or 0 if the family outgrows them."""
    grammar, count, at = source.grammar, 1, 0
    rows[0, _STATE], rows[0, _BEFORE], rows[0, _ARRIVAL] = grammar.start, -1, -1
    while at < count <= len(rows) - 2:
        state, rest, rows[at, _LEAVES_BRANCH], rows[at, _IS_CUT] = rows[at, _STATE], np.random.random(), 0, 0
        for rule in range(grammar.first[state], grammar.first[state + 1]):
            rest -= source.chance[rule]
            if rest < 0:
                rows[at, _LEAVES_BRANCH] = grammar.shows[rule, LEFT] in (LEAF, SPECIATION_LOSS)
                for part in grammar.parts[rule]:
                    arrives = grammar.role[state] == TRANSIT and grammar.role[part] == LIVING
                    arrival = count if arrives else -1 if rows[at, _LEAVES_BRANCH] else rows[at, _ARRIVAL]
                    rows[count, _STATE], rows[count, _BEFORE], rows[count, _ARRIVAL] = part, at, arrival
                    count += part != NOTHING
                break
        at += 1
    return count * (at == count)


@kernel
def _replace_residents(source: Source, rows: Ints) -> None:
    """Old branches come first. A gene that is replaced is cut at its branch's foot."""
    branch = source.branch[rows[:, _STATE]]
    arrivals, leaving = (
        np.flatnonzero(rows[:, _ARRIVAL] == np.arange(len(rows))),
        np.flatnonzero(rows[:, _LEAVES_BRANCH]),
    )
    leaving = leaving[np.argsort(branch[leaving] * len(rows) + leaving)]
    first = np.searchsorted(branch[leaving], np.arange(len(source.youth) + 1))
    has_arrived = np.zeros(len(rows) + 1, np.bool_)
    has_arrived[-1] = True
    for arrival in arrivals[np.argsort(source.youth[branch[arrivals]] + 1e-9 * np.random.random(len(arrivals)))]:
        if _is_alive(rows, arrival) and np.random.random() < source.replacing:
            met, chosen = 0, -1
            for row in leaving[first[branch[arrival]] : first[branch[arrival] + 1]]:
                if has_arrived[rows[row, _ARRIVAL]] and _is_alive(rows, row):
                    met += 1
                    chosen = int(row) if met * np.random.random() < 1 else chosen
            if met:
                rows[chosen, _IS_CUT] = 1
        has_arrived[arrival] = True


@hot
def _is_alive(rows: Ints, row: int | np.integer) -> bool:
    while row >= 0 and not rows[row, _IS_CUT]:
        row = rows[row, _BEFORE]
    return bool(row < 0)


@kernel
def _seen(source: Source, rows: Ints) -> tuple[Ints, Ints]:
    """The tree of the genes that are left."""
    species, node = np.empty(len(rows), np.int32), np.full(len(rows) + 1, -1, np.int32)
    genes = 0
    for row in range(len(rows)):
        rows[row, _IS_CUT] |= row > 0 and rows[rows[row, _BEFORE], _IS_CUT]
        if source.species[rows[row, _STATE]] >= 0 and not rows[row, _IS_CUT]:
            species[genes], node[row], genes = source.species[rows[row, _STATE]], genes, genes + 1
    parent, fork = np.full(max(2 * genes - 1, 0), -1, np.int32), genes
    for row in range(len(rows) - 1, 0, -1):
        before = rows[row, _BEFORE]
        if node[row] >= 0 and node[before] >= 0:
            parent[node[row]], parent[node[before]], node[before], fork = fork, fork, fork, fork + 1
        elif node[row] >= 0:
            node[before] = node[row]
    return parent, species[:genes].copy()
