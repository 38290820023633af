"""Incomplete lineage sorting, as further ways in which the species tree splits. `coalescent` finds them.

A gene lineage takes each split with its share among those of its clade. A stray clade, which the species tree lacks,
has no duration, so no gene is lost there.

A new copy starts in one individual. Back in time it is a free lineage, which may leave its branch before it joins one
of the mother locus. It then joins any lineage of the population that it is in, and all count the same.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.likelihood.components.coalescent import SpeciesSplits
from treemend.reconcile.likelihood.components.descent import SPECIATES
from treemend.reconcile.likelihood.kernels.grammar import BY_MASS, CHOICE, LEFT_OUT, SILENT
from treemend.reconcile.likelihood.rules import Rules
from treemend.reconcile.record import DUPLICATION


class FreeLineages(NamedTuple):
    """By branch, for other processes that make new copies."""

    at_top: np.ndarray  # The state of those that leave it
    leaving: Floats  # Their share
    crowding: Floats  # See `SpeciesSplits`


def add_sorting(rules: Rules, splits: SpeciesSplits) -> FreeLineages:
    cells, tree, homes = rules.cells, rules.species.tree, splits.node[rules.species.tree.size :]
    for event in ("duplication", "transfer", "loss"):
        rules.scale(event, splits.crowding)
    rules.scale("duplication", 1 - splits.leaving)
    rules.scale("own_split", splits.usual)

    # A stem is a lineage just above its branch.
    strays = rules.states(cells.lowest[homes], label=tree.size + np.arange(len(homes)))
    stems = rules.states(cells.lowest, label=len(splits.node) + np.arange(tree.size))
    rules.put_before(rules.entry, stems)
    wholes, parts = np.append(rules.foot, strays)[splits.clade], np.append(stems, strays)[splits.parts.T]
    rules.add(wholes, *parts, weight=splits.weight, times=[rules.values("split", len(wholes))], shows=SPECIATES)
    at_top = _add_free_lineages(rules, splits, stems, strays)
    return FreeLineages(at_top, splits.leaving, splits.crowding)


def _add_free_lineages(rules: Rules, splits: SpeciesSplits, stems: np.ndarray, strays: np.ndarray) -> np.ndarray:
    cells, tree = rules.cells, rules.species.tree
    inner, lower, parent = np.arange(tree.leaves, tree.size), np.arange(tree.root), tree.parent[:-1]
    # Those at the foot of each branch and at its top, and where they arose
    at_foot, at_top = (rules.states(cells.lowest, CHOICE) for _ in range(2))
    own = np.flatnonzero(cells.branch < tree.root)
    branch, born = cells.branch[own], rules.amount("duplication")[:, own]
    rules.add(at_top[branch], rules.middle[own], weight=splits.leaving[branch], times=born)
    rules.add(at_top[inner[:-1]], at_foot[inner[:-1]], weight=splits.passing[inner[:-1]], form=BY_MASS)
    rules.add(at_foot[parent], at_top[lower], form=BY_MASS)

    # A copy that outlives its mother takes her place, if it arose in her species. Else it would be a second gene of
    # its species, with no node to show the duplication.
    homes = splits.node[tree.size :]
    for mothers, copies, population, alone in (
        (stems[inner], at_foot[inner], inner, SILENT),
        (stems[lower], at_top[lower], parent, SILENT),
        (stems[lower], at_top[rules.species.sister[lower]], parent, LEFT_OUT),
        (strays, at_foot[homes], homes, LEFT_OUT),
    ):
        shows = DUPLICATION, SILENT, alone
        rules.add(mothers, mothers, copies, weight=splits.joining[population], form=BY_MASS, shows=shows)
    return at_top
