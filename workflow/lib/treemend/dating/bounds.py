"""The ages that a config gives for clades, or its bounds on them."""

import math
from collections.abc import Sequence

import numpy as np

from treemend.errors import InputError
from treemend.io.schema import Config
from treemend.native.arrays import Floats
from treemend.reconcile.named_branches import named_branch
from treemend.trees.species import SpeciesTree

_KEY = "species_dating.ages"
_ROOM, _APART = 1e-4, 1.002  # The share by which a chain may miss a bound; the least ratio of nested ages at its start
_UNLIKELY = 0.025

Bounds = dict[int, tuple[float, float]]  # By node, the least and the most


def check_scale(entries: Sequence[Config]) -> None:
    for key, example in (("min", "a fossil's age"), ("max", "the most that the root can have")):
        if entries and not any(key in entry or "age" in entry for entry in entries):
            raise InputError(f"`{_KEY}` has no `{key}` and no `age`, so it sets no scale. Add one, such as {example}.")


def named_bounds(entries: Sequence[Config], species: SpeciesTree) -> Bounds:
    bounds: Bounds = {}
    for entry in entries:
        node = named_branch(entry["clade"], species, _KEY)
        if node < species.tree.leaves:
            raise InputError(f"in `{_KEY}`, {species.names[node]} is a living species. Name two that span a clade.")
        least, most = bounds.get(node, (0.0, math.inf))
        least = max(least, entry.get("min", 0), entry.get("age", 0))
        bounds[node] = least, min(most, entry.get("max", math.inf), entry.get("age", math.inf))
    _least_ages(bounds, species)
    return bounds


def with_room(bounds: Bounds) -> Floats:
    """A row for each. No chain could move between exact ages."""
    return np.array([*bounds.values()], float) * [1 - _ROOM, 1 + _ROOM]


def within(bounds: Bounds, species: SpeciesTree, ages: Floats) -> Floats:
    """Ages of about that shape which meet the bounds, as shares of the root's."""
    least, parent, met = _least_ages(bounds, species), species.tree.parent, ages.copy()
    scale = np.median([limit / ages[node] for node, own in bounds.items() for limit in own if 0 < limit < math.inf])
    for node in reversed(range(species.tree.leaves, species.tree.size)):
        wanted = ages[node] * (met[parent[node]] / ages[parent[node]] if parent[node] >= 0 else scale)
        met[node] = np.clip(wanted, least[node], bounds.get(node, (0, math.inf))[1])
    return met / met[-1]


def contradictions(bounds: Bounds, drawn: Floats) -> list[tuple[int, int]]:
    """Pairs of a node's minimum and another's maximum that hardly any ages meet which were `drawn` without bounds."""
    return [
        (old, young)
        for old, (least, _) in bounds.items()
        for young, (_, most) in bounds.items()
        if old != young and np.mean(drawn[:, old] / drawn[:, young] >= least / most) < _UNLIKELY
    ]


def _least_ages(bounds: Bounds, species: SpeciesTree) -> Floats:
    least, cause = np.zeros(species.tree.size), np.arange(species.tree.size)
    for node in range(species.tree.leaves, species.tree.size):
        own, most = bounds.get(node, (0.0, math.inf))
        child = species.children[node, least[species.children[node]].argmax()]
        least[node], cause[node] = max((own, node), (_APART * least[child], cause[child]))
        if least[node] > most:
            inside = "its own" if cause[node] == node else f"that of {species.names[cause[node]]}, which is in it"
            raise InputError(
                f"in `{_KEY}`, the most for {species.names[node]} is {most:g}, and a greater least age is {inside}. "
                "Correct one of them."
            )
    return least
