"""From the families' sums to a dated species tree, with the sets of ages that it stands for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treemend.dating.bounds import Bounds, contradictions, with_room, within
from treemend.dating.chain import drawn_ages
from treemend.dating.density import Evidence
from treemend.dating.evidence import Clock, Sums, clocks_of, traffic_of
from treemend.native.arrays import Floats
from treemend.trees.species import SpeciesTree

# A round's time goes with the pairs of branches. A large tree has more evidence for all that its nodes share.
_PAIRS, _FEWEST_ROUNDS, _MOST_ROUNDS = 6_000_000, 200, 1000
_PILOT, _WARMING = 40, 60
_SUPPORTED = 0.95


class Order(NamedTuple):
    older: int
    younger: int
    probability: float
    transfers_for: float  # Those that could not have happened in the other order
    transfers_against: float


@dataclass(frozen=True, eq=False)
class Dates:
    undated: SpeciesTree
    clocks: list[Clock]
    transfers: Floats  # By donor and recipient
    bounds: Bounds
    conflicts: list[tuple[int, int]]  # See `contradictions`
    drawn: Floats

    @classmethod
    def of(cls, species: SpeciesTree, sums: Sums, bounds: Bounds, rng: np.random.Generator) -> "Dates":
        clocks, traffic = clocks_of(sums, species), traffic_of(sums, species)
        rounds = int(np.clip(_PAIRS / species.tree.size**2, _FEWEST_ROUNDS, _MOST_ROUNDS))
        seeds, ages = rng.integers(2**31, size=3).tolist(), (species.tips_below - 1) / (species.tree.leaves - 1)
        ages = drawn_ages(Evidence.of(species, clocks, traffic, ages), ages, _PILOT, _PILOT // 4, seeds[0]).mean(axis=0)
        evidence = Evidence.of(species, clocks, traffic, ages)
        drawn = drawn_ages(evidence, ages, _WARMING, rounds, seeds[1])
        conflicts = contradictions(bounds, drawn)
        if bounds:
            evidence = evidence._replace(bounded=np.array([*bounds]), bounds=with_room(bounds))
            drawn = drawn_ages(evidence, within(bounds, species, ages), 3 * _WARMING, rounds, seeds[2])
        for node, (least, most) in bounds.items():
            drawn[:, node] = drawn[:, node].clip(least, most)
        return cls(species, clocks, sums.transfers, bounds, conflicts, drawn)

    @cached_property
    def ages(self) -> Floats:
        """Rows of the median, and the two ends of its interval."""
        return np.percentile(self.drawn, [50, 2.5, 97.5], axis=0).T

    @property
    def species(self) -> SpeciesTree:
        tree, ages = self.undated.tree, self.ages[:, 0]
        length = np.append((ages[tree.parent] - ages)[:-1].clip(min=0), np.nan)
        return SpeciesTree(replace(tree, length=length), self.undated.names)

    @cached_property
    def older(self) -> Floats:
        """The probability that a node is older than another."""
        return np.array([(ages[:, None] > self.drawn).mean(axis=0) for ages in self.drawn.T])

    def orders(self) -> Iterator[Order]:
        """The supported pairs of unrelated nodes that follow from no other."""
        tree, children = self.undated.tree, self.undated.children
        holds, is_sure = self.undated.lca == np.arange(tree.size)[:, None], self.older >= _SUPPORTED
        follows = is_sure[children].any(axis=1) | is_sure[:, tree.parent] | holds
        # A transfer makes the node above its donor older than its recipient.
        backing = holds[:, tree.parent] @ (self.transfers @ holds)
        for a, b in np.argwhere(is_sure & ~follows & (np.arange(tree.size) >= tree.leaves)).tolist():
            yield Order(a, b, float(self.older[a, b]), float(backing[a, b]), float(backing[b, a]))
