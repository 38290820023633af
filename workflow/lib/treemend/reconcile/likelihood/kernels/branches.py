"""What a family says of the rates on each branch, in one call, so that fits of many families can share threads."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel, threaded
from treemend.reconcile.likelihood.kernels.chances import chances_of, weight_slopes
from treemend.reconcile.likelihood.kernels.clades import Families
from treemend.reconcile.likelihood.kernels.grammar import BOTH, LEFT, NEITHER, NOTHING, SILENT, Grammar
from treemend.reconcile.likelihood.kernels.uses import by_rule, in_and_out
from treemend.reconcile.likelihood.parameters import EVENT_RATES, RATES

_RATES, _OWN_RATES, _LOSS = len(RATES), len(EVENT_RATES), RATES.index("loss")


class Branches(NamedTuple):
    of_rule: Ints  # The branch whose factor a rule takes, and which of its `RATES` that is; or -1 twice
    of_state: Ints
    size: int


@threaded
def own_slopes(
    grammar: Grammar, branches: Branches, weight: Floats, one: Families, small: Families, factors: Floats
) -> Floats:
    """The table of `add_by_branch` for each row of the family's own `factors`, which act as in `GeneRates.times`."""
    tables = np.zeros((len(factors), branches.size, 2 * _RATES))
    for row in range(len(factors)):
        own = weight.copy()
        for rule in range(len(own)):
            if 0 <= branches.of_rule[rule, 1] < _OWN_RATES and branches.of_rule[rule, 0] < branches.size - 1:
                own[rule] *= factors[row, branches.of_rule[rule, 1]]
        chances = chances_of(grammar, own)
        logs, given = in_and_out(chances.sums, one, 0, 1, True)
        small_logs, unseen = in_and_out(chances.sums, small, 0, len(small.start) - 1, False)
        uses = by_rule(chances, logs, given, small_logs, unseen)[1]
        add_by_branch(grammar, branches, uses, weight_slopes(chances, uses), tables[row])
    return tables


@kernel
def add_by_branch(grammar: Grammar, branches: Branches, uses: Floats, slopes: Floats, table: Floats) -> None:
    """For each of a branch's `RATES`, the rules' slopes. Then, for each, the expected events that leave a trace."""
    for rule in range(len(uses)):
        branch, rate, shown = branches.of_rule[rule, 0], branches.of_rule[rule, 1], 0.0
        for outcome in range(NEITHER):
            if grammar.shows[rule, outcome] != SILENT or grammar.parts[rule, 1] == NOTHING:
                shown += uses[rule, outcome]
                gone = grammar.parts[rule, int(outcome == LEFT)]
                if outcome != BOTH and gone != NOTHING:
                    table[branches.of_state[gone], _RATES + _LOSS] += uses[rule, outcome]
        if rate >= 0:
            table[branch, rate] += slopes[rule]
            table[branch, _RATES + rate] += shown * (rate != _LOSS)
