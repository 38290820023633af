"""Where components write their states and rules, and what that becomes for the kernels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.likelihood.cells import Cells
from treemend.reconcile.likelihood.kernels.branches import Branches
from treemend.reconcile.likelihood.kernels.grammar import FIXED, LIVING, NOTHING, ORIGIN, SILENT, Grammar, grammar_of
from treemend.reconcile.likelihood.parameters import RATES
from treemend.trees.species import SpeciesTree

_WHOLE, _PARTS, _FORM, _SHOWS, _TIMES = 0, slice(1, 3), 3, slice(4, 7), slice(7, 10)  # Columns of a block of rules
_ONE = 0  # The slot of a value that is always 1

Values = Mapping[str, float | Floats]


@dataclass(frozen=True, eq=False)
class RuleSet:
    """A rule's weight is a constant times up to three values, each from a slot of a named array."""

    species: SpeciesTree
    cells: Cells
    grammar: Grammar
    constant: Floats
    times: Ints
    slots: Mapping[str, slice]
    cell: Ints  # Of each state
    labels: Ints  # Its species node, or a number beyond those, and its epoch; then its mark
    top: Ints  # The state at the top of each branch

    def weights(self, values: Values) -> Floats:
        flat = np.ones(self._slot_count)
        for name, slots in self.slots.items():
            flat[slots] = values[name]
        return _products(self.constant, self.times, flat)

    def by_name(self, by_rule: Floats) -> dict[str, Floats]:
        """Sums over the rules that take each value."""
        sums = _by_slot(by_rule, self.times, self._slot_count)
        return {name: sums[slots] for name, slots in self.slots.items()}

    @cached_property
    def branches(self) -> Branches:
        """A rule takes at most one of the branches' factors."""
        count, of_slot = self.species.tree.size, np.full((self._slot_count, 2), -1, np.int32)
        for rate, name in enumerate(RATES):
            if name in self.slots:
                of_slot[self.slots[name]] = np.column_stack([np.arange(count), np.full(count, rate)])
        return Branches(of_slot[self.times].max(axis=0), self.cells.branch[self.cell], count)

    @cached_property
    def _slot_count(self) -> int:
        return max(one.stop for one in self.slots.values())


@kernel
def _products(constant: Floats, times: Ints, flat: Floats) -> Floats:
    weights = constant.copy()
    for slots in times:
        for rule, slot in enumerate(slots):
            weights[rule] *= flat[slot]
    return weights


@kernel
def _by_slot(by_rule: Floats, times: Ints, slots: int) -> Floats:
    sums = np.zeros(slots)
    for rule in range(len(by_rule)):
        for slot in times[:, rule]:
            if slot != _ONE:
                sums[slot] += by_rule[rule]
    return sums


class Rules:
    """Starts with three states for each cell: a gene at its `top`, one in its `middle`, and one that meets an `event`.

    Each branch also has its `foot`, and its `entry`. An argument is one number for all rules, or one for each.
    """

    def __init__(self, species: SpeciesTree, cells: Cells) -> None:
        self.species, self.cells, self._slots = species, cells, dict[str, slice]()
        self._states, self._blocks = [np.array([[LIVING], [0], [-1], [0]])], list[tuple[Ints, Floats]]()
        self.top, self.middle, self.event = (self.states(np.arange(len(cells.branch))) for _ in range(3))
        self.foot, self.entry = self.states(cells.lowest), self.top[cells.highest]
        self.genes, self.start = self.states(cells.lowest[: species.tree.leaves]), self.states([0], ORIGIN)

    def states(
        self, cell: ArrayLike, role: int = LIVING, label: ArrayLike | None = None, mark: np.ndarray | int = 0
    ) -> np.ndarray:
        """New ones. Their events are written with the cell's epoch, and with its branch unless they have a `label`.

        An event whose moved part passes through them has their `mark`.
        """
        count, cell = sum(block.shape[1] for block in self._states), np.asarray(cell)
        label = self.cells.branch[cell] if label is None else label
        self._states.append(np.array([0 * cell + role, cell, label, 0 * cell + mark]))
        return count + np.arange(len(cell))

    def values(self, name: str, size: int = 1) -> np.ndarray:
        """The slots of a named array, which is given when the rules are weighed."""
        end = max((one.stop for one in self._slots.values()), default=_ONE + 1)
        return self._slots.setdefault(name, slice(end, end + size)).start + np.arange(size)

    def by_branch(self, name: str) -> np.ndarray:
        """For each cell, the slot of its branch's value."""
        return self.values(name, self.species.tree.size)[self.cells.branch]

    def amount(self, event: str) -> np.ndarray:
        """For each cell, the slots of the events that a gene expects there: a rate, its factor, and a duration."""
        duration = self.values("duration", len(self.top))
        return np.array([self.values(f"{event}_rate").repeat(len(duration)), self.by_branch(event), duration])

    def add(
        self,
        whole: np.ndarray,
        left: ArrayLike,
        right: ArrayLike = NOTHING,
        *,
        weight: ArrayLike = 1.0,
        times: Sequence[ArrayLike] | np.ndarray = (),
        form: int = FIXED,
        shows: tuple[int, int, int] = (SILENT, SILENT, SILENT),
    ) -> None:
        """`shows` has the kind of event if both parts leave genes, if only the left does, and if only the right.

        The weights of a state's rules are odds. The right part counts as moved if it is in a CHOICE or in TRANSIT.
        """
        block = np.full((_TIMES.stop, len(whole)), _ONE, np.int32)
        for row, value in enumerate((whole, left, right, form, *shows, *times)):
            block[row] = value
        self._blocks.append((block, np.full(len(whole), weight, float)))

    def scale(self, name: str, factors: Floats) -> None:
        """Multiply the rules so far that take a named value, by the factor of their slot."""
        if slots := self._slots.get(name):
            flat = np.ones(max(one.stop for one in self._slots.values()))
            flat[slots] = factors
            for block, weight in self._blocks:
                weight *= flat[block[_TIMES]].prod(axis=0)

    def put_before(self, old: np.ndarray, new: np.ndarray) -> None:
        """What led to the `old` states now leads to the `new`, which lead on to the old with odds of 1."""
        leads_to = np.arange(sum(block.shape[1] for block in self._states))
        leads_to[old] = new
        for block, _ in self._blocks:
            block[_PARTS] = leads_to[block[_PARTS]]
        self.entry = leads_to[self.entry]
        self.add(new, old)

    def finished(self) -> RuleSet:
        states = np.hstack(self._states)
        order = states[0].argsort(kind="stable")
        (role, cell, label, mark), number = states[:, order].astype(np.int32), order.argsort().astype(np.int32)
        rules, constant = (np.hstack(part) for part in zip(*self._blocks, strict=True))
        order = number[rules[_WHOLE]].argsort(kind="stable")
        rules, constant = rules[:, order], constant[order]
        columns = number[rules[_WHOLE]], number[rules[_PARTS].T], rules[_FORM], rules[_SHOWS].T
        grammar = grammar_of(role.copy(), number[self.genes], int(number[self.start[0]]), *(a.copy() for a in columns))
        labels, top = np.column_stack([label, self.cells.epoch[cell], mark]), number[self.top[self.cells.highest]]
        return RuleSet(
            self.species, self.cells, grammar, constant, rules[_TIMES].copy(), self._slots, cell, labels, top
        )
