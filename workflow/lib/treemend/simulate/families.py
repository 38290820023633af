"""Gene families by birth and death inside a dated species tree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats
from treemend.reconcile.contents import drawn_contents
from treemend.reconcile.record import (
    DUPLICATION,
    LEAF,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
)
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree, tidy

_LOSS = -1
_ATTEMPTS = 10_000


@dataclass(frozen=True)
class Rates:
    """Events for each gene and unit of the species tree's time."""

    duplication: float
    transfer: float
    loss: float


@dataclass(frozen=True, eq=False)
class Branches:
    """What sets the species branches apart."""

    factors: Floats | None = None  # Of the three rates, on each branch
    highways: Sequence[tuple[int, int, float]] = ()  # Donor, recipient, and the further rate while both live
    late_origins: float = 0  # The share of families that start at any point of the tree, not above its root


_ALIKE = Branches()


class _Event(NamedTuple):
    """Of the two lineages that leave a speciation or a transfer, the second goes to the second child or recipient."""

    kind: int
    species: int
    age: float
    parent: int
    side: int
    recipient: int = -1


def simulate_family(
    species: SpeciesTree,
    rates: Rates,
    min_genes: int,
    max_genes: int,
    rng: np.random.Generator,
    branches: Branches = _ALIKE,
) -> Reconciliation:
    """Draw families until one has an allowed size. Branch lengths are times."""
    for _ in range(_ATTEMPTS):
        family = simulate_once(species, rates, max_genes, rng, branches)
        if family and family.tree.leaves >= min_genes:
            return family
    raise InputError(
        f"none of {_ATTEMPTS} simulated families had {min_genes} to {max_genes} genes. "
        "Change `simulation.rates`, `min_genes` or `max_genes`."
    )


def simulate_once(
    species: SpeciesTree, rates: Rates, max_genes: int, rng: np.random.Generator, branches: Branches = _ALIKE
) -> Reconciliation | None:
    """From one gene. None if the family dies out or outgrows `max_genes`."""
    ages, root = species.ages, species.tree.root
    born = np.append(ages[species.tree.parent[:-1]], ages[root] + np.nan_to_num(species.tree.length[root]))
    factors = np.ones((root + 1, 3)) if branches.factors is None else branches.factors
    by_branch, history = (factors * [rates.duplication, rates.transfer, rates.loss]).tolist(), list[_Event]()
    lineages, genes = [(root, born[root], -1, 0)], 0
    if branches.late_origins and rng.random() < branches.late_origins:
        x = rng.choice(root + 1, p=(born - ages) / (born - ages).sum())
        lineages = [(x, rng.uniform(ages[x], born[x]), -1, 0)]
    while lineages and genes <= max_genes and len(history) < 1000 * max_genes:
        x, age, parent, side = lineages.pop()
        duplication, transfer, loss = by_branch[x]
        highways = {to: rate for donor, to, rate in branches.highways if donor == x}
        total = duplication + transfer + loss + sum(highways.values())
        age -= rng.exponential(1 / total) if total else np.inf
        draw, here = rng.random() * total, len(history)
        if age <= ages[x]:
            is_tip = x < species.tree.leaves
            history.append(_Event(LEAF if is_tip else SPECIATION, x, ages[x], parent, side))
            genes += is_tip
            lineages += [(child, ages[x], here, n) for n, child in enumerate(species.children[x]) if child >= 0]
        elif draw < duplication:
            history.append(_Event(DUPLICATION, x, age, parent, side))
            lineages += [(x, age, here, 0), (x, age, here, 1)]
        elif draw < duplication + loss:
            history.append(_Event(_LOSS, x, age, parent, side))
        else:
            open_to = (ages <= age) & (age < born) & (np.arange(root + 1) != x)
            if (beyond := draw - duplication - loss - transfer) > 0 and highways:
                open_to &= np.arange(root + 1) == list(highways)[np.cumsum([*highways.values()]).searchsorted(beyond)]
            if open_to.any():
                recipient = rng.choice(np.flatnonzero(open_to))
                history.append(_Event(TRANSFER, x, age, parent, side, recipient))
                lineages += [(x, age, here, 0), (recipient, age, here, 1)]
            else:
                lineages.append((x, age, parent, side))
    return _observed(history, species) if not lineages and 0 < genes <= max_genes else None


def _observed(history: list[_Event], species: SpeciesTree) -> Reconciliation:
    """Drop the lineages that died, and keep the events that leave a trace in the surviving tree."""
    tips = sorted((at for at, event in enumerate(history) if event.kind == LEAF), key=lambda at: history[at].species)
    parent, old = tidy([event.parent for event in history], tips)
    moved: dict[int, int] = {}
    paths: list[list[tuple[int, ...]]] = [[] for _ in old]
    for node, above in enumerate(parent.tolist()):
        below = history[old[node]]
        while below.parent != (old[above] if above >= 0 else -1):
            side, below = below.side, history[below.parent]
            if below.kind == SPECIATION:
                paths[node].append(
                    (SPECIATION_LOSS, node, below.species, species.children[below.species, 1 - side], -1)
                )
            elif below.kind == TRANSFER and side:
                paths[node].append((TRANSFER_LOSS, node, below.species, below.recipient, node))
        if above >= 0 and below.side and history[old[above]].kind == TRANSFER:
            moved[above] = node
    rows = []
    for node in reversed(range(len(old))):
        own = history[old[node]]
        rows += [*reversed(paths[node]), (own.kind, node, own.species, own.recipient, moved.get(node, -1))]
    copies: Counter[int] = Counter()
    names = []
    for x in (history[tip].species for tip in tips):
        copies[x] += 1
        names.append(f"{species.names[x]}_{copies[x]}")
    age = np.array([history[at].age for at in old])
    tree = replace(Tree.bare(names, parent), length=np.append(age[parent[:-1]] - age[:-1], np.nan))
    events = np.array([(*row, -1) for row in rows], np.int32)
    contents = drawn_contents(events, np.array([0, len(events)]), species.tree.size)
    return Reconciliation(tree, events[len(paths[-1]) :], contents=contents)  # Its events start at the tree's root.


def with_substitution_lengths(tree: Tree, rate: float, variation: float, rng: np.random.Generator) -> Tree:
    """Turn times into substitutions a site. Each branch draws a gamma factor of mean 1 and deviation `variation`."""
    factors = rng.gamma(variation**-2, variation**2, tree.size) if variation else 1.0
    return replace(tree, length=tree.length * rate * factors)
