from collections import Counter

import numpy as np
import pytest

from makers import USUAL, random_problem, species_tree_of
from reference.histories import price, replay
from reference.optima import all_optima
from reference.trees import as_tree, nested
from treemend.reconcile.parsimony.cheapest import rooted_cost
from treemend.reconcile.parsimony.model import Costs, event_model
from treemend.reconcile.parsimony.optima import median_optimum
from treemend.reconcile.record import DUPLICATION, TRANSFER, TRANSFER_LOSS


def described(tree, events):
    genes = [frozenset(map(tree.names.index, tree.leaves_below(node))) for node in range(tree.size)]
    return [(kind, genes[node if moved < 0 else moved], x, y) for kind, node, x, y, moved, _ in events.tolist()]


def check_chances(contents, optima):
    """The share of the optima with a copy in a species, or with a transfer between two."""
    held = Counter()
    for one in optima:
        held.update(
            {(x, y) if kind in (TRANSFER, TRANSFER_LOSS) else (x,) for kind, _, x, y in one if kind != DUPLICATION}
        )
    places = map(tuple, contents.branches.tolist() + contents.pairs.tolist())
    found = dict(zip(places, [*contents.counts[:, 0], *contents.transfers[:, 0]], strict=True))
    for place in found.keys() | held.keys():
        assert found.get(place, 0) == pytest.approx(held[place] / len(optima), abs=5e-4)


@pytest.mark.parametrize("model", ["dtl", "dtl-dated"])
def test_the_count_the_shares_and_the_median_are_those_of_an_enumeration(rng, model):
    most = 0
    for _ in range(50):
        problem = random_problem(rng, model, rng.integers(1, 6 if "dated" in model else 9), rng.integers(2, 6))
        setting, tree = problem.setting, problem.tree
        optima = [{event[:4] for event in one} for one in all_optima(setting, nested(tree), problem.species.tolist())]
        history, count = median_optimum(setting.model, tree, problem.species)
        assert count == len(optima)
        shares = {event: held / count for event, held in Counter(e for one in optima for e in one).items()}
        found = dict(zip(described(tree, history.shares.events), history.shares.share, strict=True))
        assert found == pytest.approx(shares)
        written = described(tree, history.events)
        assert history.support == pytest.approx([shares[event] for event in written])
        agreement = [sum(shares[event] - 0.5 for event in one) for one in (written, *optima)]
        assert agreement[0] == pytest.approx(max(agreement[1:]))
        replay(history, problem.species, setting.species_tree)
        assert price(history, setting.costs) == pytest.approx(rooted_cost(setting.model, tree.parent, problem.species))
        check_chances(history.contents, optima)
        most = max(most, count)
    assert most > 20


def test_a_tree_with_no_history_of_finite_cost_has_no_median():
    model = event_model("dtl", Costs(np.inf, np.inf, 1), species_tree_of("(a,b);"))
    assert median_optimum(model, as_tree((0, 1)), np.zeros(2, np.int32)) is None


def test_a_count_beyond_floating_point_is_exact():
    model = event_model("dtl", USUAL, species_tree_of("(((a,b),c),((d,e),f));"))

    def copies(first, doublings):
        """A cherry of a and d is a transfer either way. Two more genes hold each copy in place."""
        if doublings == 0:
            return (((first, first + 1), first + 2), first + 3), (
                (first + 4, first + 5),
                (first + 6, (first + 7, first + 8)),
            )
        return copies(first, doublings - 1), copies(first + 9 * 2 ** (doublings - 1), doublings - 1)

    def count(doublings):
        species = np.tile(np.array([0, 1, 2, 2, 3, 4, 5, 3, 0], np.int32), 2**doublings)
        return median_optimum(model, as_tree(copies(0, doublings)), species)[1]

    assert count(0) > 1
    assert count(11) == count(0) ** 2**11 > 10**400
