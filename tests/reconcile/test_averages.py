"""What is averaged over drawn trees and histories, against counting in each draw."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from makers import MODELS, random_problem
from reference.histories import replay
from reference.trees import as_tree, near, nested, random_shape
from treemend.correct.marginal import ensemble
from treemend.evaluate.events import places
from treemend.reconcile.averages import orthology
from treemend.reconcile.contents import COUNTS
from treemend.reconcile.likelihood.ensemble import Drawn, ensemble_of
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.record import DUPLICATION, SPECIATION, SPECIATION_LOSS, TRANSFER, TRANSFER_LOSS


def drawn_case(rng, model):
    problem = random_problem(rng, model, 7, 5, keep_root=False)
    problem = replace(problem, sample=[as_tree(near(nested(problem.tree), rng, 1)) for _ in range(3)] + [problem.tree])
    process = problem.process_for_histories
    drawn = Drawn.of(process, ensemble(problem), 1)
    return (
        problem,
        drawn,
        drawn.averaged(
            most_likely_history(process, problem.tree, problem.species, int(rng.integers(2**31))),
            problem.setting.levels,
        ),
    )


@pytest.mark.parametrize("model", MODELS)
def test_supports_and_orthologs_are_shares_of_the_draws(rng, model):
    problem, drawn, history = drawn_case(rng, model)
    events, orthologs, names = Counter(), np.zeros((7, 7)), problem.tree.names
    for one in drawn.histories(names, drawn.count):
        replay(one, problem.species, problem.setting.species_tree)
        events.update((kind, place) for kind, found in places(one).items() for place, _ in found)
        for node, children in enumerate(one.tree.child_lists()):
            if one.node_events[node, 0] == SPECIATION:
                for a, b in product(*(map(names.index, one.tree.leaves_below(child)) for child in children)):
                    orthologs[[a, b], [b, a]] += 1 / drawn.count
    assert orthology(history.averages, history.gene_species, problem.setting.levels) == pytest.approx(
        orthologs, abs=1e-4
    )
    for kind, found in places(history).items():
        support = history.loss_support if kind == "loss" else history.support
        for place, row in found:
            assert support[row] == pytest.approx(min(events.pop((kind, place), 0) / drawn.count, 1))
    others = sorted(count / drawn.count for count in events.values() if count >= 0.05 * drawn.count)
    assert sorted(history.averages.alternatives.share) == pytest.approx(others)


@pytest.mark.parametrize("model", MODELS)
def test_contents_are_means_of_the_draws(rng, model):
    problem, drawn, history = drawn_case(rng, model)
    seen = defaultdict(list)  # The draws in which something happens at a place
    for draw, (start, stop) in enumerate(pairwise(drawn.start)):
        seen["originations", drawn.events[start, 2]].append(draw)
        for kind, _, here, there in drawn.events[start:stop, :4].tolist():
            sent = [("transfers_out", here), ("transfers_in", there), (here, there)]
            for place in {
                DUPLICATION: [("duplications", here)],
                SPECIATION_LOSS: [("copies", here), ("losses", there)],
                TRANSFER: sent,
                TRANSFER_LOSS: [*sent, ("losses", here)],
            }.get(kind, [("copies", here)]):
                seen[place].append(draw)
    contents, parent = history.contents, problem.setting.species_tree.tree.parent
    for branch, above in enumerate(parent.tolist()):
        here, before = (set(seen.get(("copies", one), [])) for one in (branch, above))
        seen["families_gained", branch], seen["families_lost", branch] = [*here - before], [*before - here]
    for (branch,), counts in zip(contents.branches.tolist(), contents.counts * drawn.count, strict=True):
        presence = len(set(seen["copies", branch]))
        assert counts == pytest.approx([presence, *(len(seen.pop((name, branch), [])) for name in COUNTS[1:])])
    for pair, counts in zip(map(tuple, contents.pairs.tolist()), contents.transfers * drawn.count, strict=True):
        assert counts == pytest.approx([len(set(seen[pair])), len(seen.pop(pair)), 0, 0, 0])
    assert not any(seen.values())


@pytest.mark.parametrize("model", MODELS)
def test_few_patchy_families_get_plausible_rates_and_short_histories(rng, model):
    """The trees are random, which fast transfer and loss would explain best."""
    for families in [1, 1, 1, 1, 2, 5] * 2:
        setting = random_problem(rng, model, 2, species := int(rng.integers(6, 40))).setting
        trees = [as_tree(random_shape(rng.integers(2, 10), rng)) for _ in range(families)]
        sets = [ensemble_of([one], rng.integers(species, size=one.leaves, dtype=np.int32), True) for one in trees]
        rates = GeneRates(**setting.gene_model.fit([clades for ((clades, _),) in sets]).values)
        assert max(rates.of_events) < 6  # The species tree's height is 1.
        for tree, own in zip(trees, sets, strict=True):
            drawn = Drawn.of(setting.gene_model.process_for_histories(rates), own, 1)
            assert np.isin(drawn.events[:, 0], [TRANSFER, TRANSFER_LOSS]).sum() / drawn.count < 3 * tree.leaves


@pytest.mark.parametrize("model", MODELS)
def test_every_corner_of_the_fitted_rates_is_a_process(rng, model):
    for species in (2, 3, 30):
        gene_model = random_problem(rng, model, 2, species).setting.gene_model
        for rates in product([1e-4, 20], [0] if model == "dl" else [1e-4, 20], [1e-4, 20], [1e-3, 3], [0.5], [0, 1]):
            assert np.isfinite(gene_model.process(GeneRates(*rates)).sums.factor).all()
