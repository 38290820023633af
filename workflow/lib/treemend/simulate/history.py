"""All that happened to a family, and what can be seen of it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treemend.reconcile.choice import FIRST, MARKS, SECOND
from treemend.reconcile.contents import drawn_contents
from treemend.reconcile.ohnologs import ohnologs_of
from treemend.reconcile.record import (
    DUPLICATION,
    LEAF,
    NODE,
    POLYPLOID,
    REPLACING,
    SLICE,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    UNSAMPLED,
    Reconciliation,
)
from treemend.simulate.lineages import Lineages
from treemend.trees.species import SpeciesTree
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree, tidy

ENDED = -1  # The kind of a loss, and of all that a replaced gene would have done


class Event(NamedTuple):
    """Of the two lineages that leave a speciation or a transfer, the second goes to the second child or recipient.

    A history lists each after its parent.
    """

    kind: int
    species: int
    age: float
    parent: int
    side: int
    recipient: int = -1
    marks: int = 0


def with_replacements(history: list[Event], chance: float, rng: np.random.Generator) -> list[Event]:
    """Genes are otherwise independent, so a replaced one's future can be cut out afterwards."""
    history, on_branch = history.copy(), defaultdict[int, list[int]](list)
    for at, event in enumerate(history):
        on_branch[event.species].append(at)
    for at in sorted(range(len(history)), key=lambda at: -history[at].age):
        event = history[at]
        if event.parent >= 0 and history[event.parent].kind == ENDED:
            history[at] = event._replace(kind=ENDED, age=history[event.parent].age)
        elif event.kind == TRANSFER and event.marks < POLYPLOID:
            residents = [one for one in on_branch[event.recipient] if _lives_at(history, one, event.age)]
            if residents and rng.random() < chance:
                replaced = rng.choice(residents)
                history[replaced] = history[replaced]._replace(kind=ENDED, age=event.age)
                history[at] = event._replace(marks=REPLACING)
    return history


def _lives_at(history: list[Event], at: int, age: float) -> bool:
    """Whether the lineage that leads to an event does. A family's first gene is alone, and nothing replaces it."""
    event, before = history[at], history[history[at].parent]
    return event.parent >= 0 and before.kind != ENDED and event.age < age < before.age


def on_species_branches(history: list[Event], lineages: Lineages) -> list[Event]:
    """A transfer goes from the branch that the gene last left to the next that it enters.

    Where a gene forks outside the tree, its second part counts as another transfer from that branch. One that comes
    back to the same branch makes a duplication.
    """
    branch, is_inside = lineages.branch.tolist(), [bool(lineages.is_sampled[event.species]) for event in history]
    living: list[list[int]] = [[] for _ in history]  # The next events that lead to a sampled gene, by side
    for at, event in reversed([*enumerate(history)][1:]):
        if living[at] or (event.kind == LEAF and is_inside[at]):
            living[event.parent] = sorted([*living[event.parent], at], key=lambda one: history[one].side)
    seen = [event._replace(species=branch[event.species]) for event in history]
    for at, event in enumerate(history):
        donor = seen[at].species if is_inside[at] else seen[event.parent].species
        below = lineages.children[event.species]
        if event.kind in (LEAF, ENDED) or not living[at]:
            seen[at] = seen[at]._replace(kind=LEAF if event.kind == LEAF and is_inside[at] else ENDED)
            continue
        if is_inside[at] and event.kind != TRANSFER and (event.kind == DUPLICATION or lineages.is_sampled[below].all()):
            continue
        if is_inside[at] and event.kind == SPECIATION:
            for after in living[at]:
                seen[after] = seen[after]._replace(side=int(not is_inside[after]))
        seen[at] = seen[at]._replace(kind=DUPLICATION, species=donor, recipient=-1, marks=0)
        for moved in (one for one in living[at] if seen[one].side and (is_inside[at] or len(living[at]) == 2)):
            marks = UNSAMPLED * (not (is_inside[at] and is_inside[moved]))
            while not is_inside[moved]:
                moved = living[moved][0]
            if (recipient := branch[history[moved].species]) != donor:
                marks |= history[history[moved].parent].marks
                seen[at] = seen[at]._replace(kind=TRANSFER, recipient=recipient, marks=marks)
    return seen


def observed(
    history: list[Event], species: SpeciesTree, polyploidies: Sequence[tuple[int, int]] = ()
) -> Reconciliation:
    """Drop the lineages that died, and keep the events that leave a trace in the surviving tree."""
    tips = sorted((at for at, event in enumerate(history) if event.kind == LEAF), key=lambda at: history[at].species)
    parent, old = tidy([event.parent for event in history], tips)
    moved: dict[int, int] = {}
    paths: list[list[tuple[int, ...]]] = [[] for _ in old]
    for node, above in enumerate(parent.tolist()):
        below = history[old[node]]
        while below.parent != (old[above] if above >= 0 else -1):
            kept, side, below = below.species, below.side, history[below.parent]
            if below.kind == SPECIATION:
                paths[node].append((SPECIATION_LOSS, node, below.species, species.sister[kept], -1, 0))
            elif below.kind == TRANSFER and side:
                paths[node].append((TRANSFER_LOSS, node, below.species, below.recipient, node, below.marks))
        if above >= 0 and below.side and history[old[above]].kind == TRANSFER:
            moved[above] = node
    rows = []
    for node in reversed(range(len(old))):
        own = history[old[node]]
        rows += [*reversed(paths[node]), (own.kind, node, own.species, own.recipient, moved.get(node, -1), own.marks)]
    copies: Counter[int] = Counter()
    names = []
    for x in (history[tip].species for tip in tips):
        copies[x] += 1
        names.append(f"{species.names[x]}_{copies[x]}")
    age = np.array([history[at].age for at in old])
    tree = replace(Tree.bare(names, parent), length=np.append(age[parent[:-1]] - age[:-1], np.nan))
    events = np.full((len(rows), MARKS + 1), -1, np.int32)
    events[:, [*range(SLICE), MARKS]] = rows
    events[:, [FIRST, SECOND]] = children_of(parent)[events[:, NODE]]
    start, genes = np.array([0, len(events)]), np.array([history[tip].species for tip in tips], np.int32)
    contents = drawn_contents(events, start, species.tree.parent)
    ohnologs = ohnologs_of(events, start, genes, np.array(polyploidies, np.int32))
    from_root = events[len(paths[-1]) :, : SLICE + 1].copy()
    return Reconciliation(tree, from_root, contents=contents, ohnologs=ohnologs)
