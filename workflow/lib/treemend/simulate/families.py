"""Gene families by birth and death inside a dated species tree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats
from treemend.reconcile.record import (
    DUPLICATION,
    LEAF,
    SPECIATION,
    TRANSFER,
    Reconciliation,
)
from treemend.simulate.history import ENDED, Event, observed, on_species_branches, with_replacements
from treemend.simulate.lineages import Lineages
from treemend.simulate.polyploidy import LINGERING, Planted
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree

_ATTEMPTS = 10_000
_MOST_UNSEEN = 20  # Times `max_genes`

Waiting = tuple[int, float, int, int]  # A gene's lineage and age, and the event and side from which it comes


@dataclass(frozen=True)
class Rates:
    """Events for each gene and unit of the species tree's time."""

    duplication: float
    transfer: float
    loss: float


@dataclass(frozen=True, eq=False)
class Branches:
    """What sets the species branches apart, and how genes pass between them."""

    factors: Floats | None = None  # Of the three rates, on each branch
    highways: Sequence[tuple[int, int, float]] = ()  # Donor, recipient, and the further rate while both live
    late_origins: float = 0  # The share of families that start at any point of the tree, not above its root
    lineages: Lineages | None = None  # If some were not sampled
    replacing: float = 0  # The chance that a transferred copy replaces a resident gene, if it meets any
    distance_decay: float = 0
    polyploidies: Sequence[Planted] = ()
    clock: Floats | None = None  # Factors on the rate of substitution


_ALIKE = Branches()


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
    lineages = branches.lineages or Lineages.of(species)
    # Genes that are later replaced, or are not sampled, do not count toward the limit.
    is_plain = branches.lineages is None and not branches.replacing
    if not (history := _grown(lineages, rates, max_genes * (1 if is_plain else _MOST_UNSEEN), rng, branches)):
        return None
    history = with_replacements(history, branches.replacing, rng) if branches.replacing else history
    history = on_species_branches(history, lineages) if branches.lineages else history
    is_allowed = 0 < sum(event.kind == LEAF for event in history) <= max_genes
    return observed(history, species, [event[:2] for event in branches.polyploidies]) if is_allowed else None


def _grown(lineages: Lineages, rates: Rates, most: int, rng: np.random.Generator, branches: Branches) -> list[Event]:
    """With independent genes. Empty if more than `most` of them reach a tip."""
    ages, born, root = lineages.ages, lineages.born, len(lineages.ages) - 1
    factors = np.ones((root + 1, 3)) if branches.factors is None else branches.factors[lineages.branch]
    by_branch, history = (factors * [rates.duplication, rates.transfer, rates.loss]).tolist(), list[Event]()
    waiting, genes, sampled = [(root, born[root], -1, 0)], 0, np.where(lineages.is_sampled, lineages.branch, -1)
    if branches.late_origins and rng.random() < branches.late_origins:
        lengths = (born - ages) * lineages.is_sampled
        x = rng.choice(root + 1, p=lengths / lengths.sum())
        waiting = [(x, rng.uniform(ages[x], born[x]), -1, 0)]
    while waiting and genes <= most and len(history) < 1000 * most:
        x, age, parent, side = waiting.pop()
        duplication, transfer, loss = by_branch[x]
        highways = {to: rate for donor, to, rate in branches.highways if donor == sampled[x]}
        total = duplication + transfer + loss + sum(highways.values())
        before, age = age, age - (rng.exponential(1 / total) if total else np.inf)
        draw, here = rng.random() * total, len(history)
        met = [
            one for one in branches.polyploidies if one.parent == sampled[x] and max(age, ages[x]) < one.left < before
        ]
        if met:
            waiting += _doubled(lineages, max(met, key=lambda one: one.left), (x, parent, side), history, rng)
        elif age <= ages[x]:
            history.append(Event(SPECIATION if lineages.children[x] else LEAF, x, ages[x], parent, side))
            genes += not lineages.children[x]
            waiting += [(child, ages[x], here, n) for n, child in enumerate(lineages.children[x])]
        elif draw < duplication:
            history.append(Event(DUPLICATION, x, age, parent, side))
            waiting += [(x, age, here, 0), (x, age, here, 1)]
        elif draw < duplication + loss:
            history.append(Event(ENDED, x, age, parent, side))
        else:
            open_to = (ages <= age) & (age < born)
            open_to[x] = False
            if (beyond := draw - duplication - loss - transfer) > 0 and highways:
                open_to &= sampled == list(highways)[np.cumsum([*highways.values()]).searchsorted(beyond)]
            if open_to.any():
                recipient = _recipient(lineages, x, np.flatnonzero(open_to), branches.distance_decay, rng)
                history.append(Event(TRANSFER, x, age, parent, side, recipient))
                waiting += [(x, age, here, 0), (recipient, age, here, 1)]
            else:
                waiting.append((x, age, parent, side))
    return [] if waiting else history


def _doubled(
    lineages: Lineages, event: Planted, gene: tuple[int, int, int], history: list[Event], rng: np.random.Generator
) -> list[Waiting]:
    """Add to the history what becomes of a gene that meets a polyploidy. A late pair meets nothing else."""
    (x, parent, side), ages, found = gene, lineages.ages, list[Waiting]()
    if rng.random() >= event.retention:
        return [(x, event.left, parent, side)]
    if event.branch != event.parent:
        is_there = lineages.is_sampled & (lineages.branch == event.branch) & (ages < event.joined)
        recipient = int(np.flatnonzero(is_there)[-1])
        history.append(Event(TRANSFER, x, event.left, parent, side, recipient, event.mark))
        return [(x, event.left, len(history) - 1, 0), (recipient, event.joined, len(history) - 1, 1)]
    pairs = [((x, event.left, parent, side), event.late)]
    for (x, age, parent, side), late in pairs:
        here, children = len(history), lineages.children[x]
        if late and children and rng.random() < late:
            history.append(Event(SPECIATION, x, ages[x], parent, side))
            pairs += [((one, rng.uniform(ages[one], ages[x]), here, n), LINGERING) for n, one in enumerate(children)]
        else:
            history.append(Event(DUPLICATION, x, age, parent, side, marks=event.mark))
            found += [(x, age, here, 0), (x, age, here, 1)]
    return found


def _recipient(lineages: Lineages, donor: int, others: np.ndarray, decay: float, rng: np.random.Generator) -> int:
    if not decay:
        return int(others[rng.integers(len(others))])
    parted = lineages.ages[lineages.whole.lca[donor, others]]
    weights = np.exp(-2 * decay * (parted - parted.min()))
    return int(rng.choice(others, p=weights / weights.sum()))


def with_substitution_lengths(tree: Tree, rate: float, variation: float, rng: np.random.Generator) -> Tree:
    """Turn times into substitutions a site. Each branch draws a gamma factor of mean 1 and deviation `variation`."""
    factors = rng.gamma(variation**-2, variation**2, tree.size) if variation else 1.0
    return replace(tree, length=tree.length * rate * factors)
