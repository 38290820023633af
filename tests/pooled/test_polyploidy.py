"""The parts of the search for polyploidies, on true trees."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from makers import species_tree_of
from treemend.pooled.polyploidy import search
from treemend.pooled.polyploidy.copies import fit_copies
from treemend.pooled.polyploidy.fit import Explanation
from treemend.pooled.polyploidy.parameters import Parameters
from treemend.pooled.polyploidy.screen import candidates
from treemend.pooled.polyploidy.verdicts import Contest, Verdict, with_q_values
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.ensemble import ensemble_of
from treemend.reconcile.likelihood.kernels.clades import Families
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.simulate.coalescent import sorted_tree
from treemend.simulate.families import Branches, Rates, simulate_family
from treemend.simulate.polyploidy import planted

SPECIES = species_tree_of("((((a:0.4,b:0.4)ab:0.3,c:0.7):0.1,d:0.8):0.2,(e:0.5,f:0.5)ef:0.5);")
AB, EF, C = map(SPECIES.names.index, ("ab", "ef", "c"))
PLAIN = GeneModel(SPECIES, "dl", np.zeros(6), {}, fewest_genes=4)


def explained(rng, branches, count=200, population=0):
    histories = [simulate_family(SPECIES, Rates(0.15, 0, 0.15), 4, 40, rng, branches) for _ in range(count)]
    trees = [sorted_tree(one, population, rng) if population else one.tree for one in histories]
    families = [ensemble_of([tree], one.gene_species, True)[0][0] for tree, one in zip(trees, histories, strict=True)]
    return Explanation.of(PLAIN, GeneRates(**PLAIN.fit(families).values), families, 0).fitted()


def fit_and_gain(found, at):
    contest = Contest.of(found, at)
    return contest.fit, contest.gain()


def with_event(**event):
    return Branches(polyploidies=planted([{"late": 0, "at": 0.5, "retention": 0.5} | event], SPECIES))


@pytest.mark.parametrize(("event", "place"), [({"branch": "ab"}, (AB, AB)), ({"branch": "ef", "parent": "c"}, (EF, C))])
def test_a_polyploidy_is_a_candidate_and_passes_its_test(rng, event, place):
    found = explained(rng, with_event(**event))
    (candidate,) = (one for one in candidates(found) if one[:2] == place)
    best, gain = fit_and_gain(found.with_event(0, candidate), 0)
    best = best.fitted()
    assert gain > 10
    assert abs(best.events[0].retention - 0.5) < 3 * best.retention_errors()[0] < 0.25


@pytest.mark.parametrize("odds", [1e-6, 5e3, 1e5])
def test_a_retention_comes_back_from_either_end(rng, odds):
    found = explained(rng, with_event(branch="c"))
    near, far = (found.with_event(0, Polyploidy(C, C, start)).fitted() for start in (1, odds))
    assert far.score() == pytest.approx(near.score(), abs=0.5)
    assert far.events[0].retention == pytest.approx(near.events[0].retention, abs=0.05)


def test_a_burst_and_a_highway_of_as_many_copies_do_not(rng):
    factors = np.ones((SPECIES.tree.size, 3))
    factors[AB, 0] = 9
    found = explained(rng, Branches(factors, [(C, EF, 2.5)]))
    for event in (Polyploidy(AB, AB, 1), Polyploidy(EF, C, sent=1)):
        assert fit_and_gain(found.with_event(0, event), 0)[1] < 3


def test_nor_does_lineage_sorting_that_the_model_lacks(rng):
    found = explained(rng, Branches(), 400, population=0.3)
    above = int(SPECIES.tree.parent[SPECIES.tree.parent[AB]])
    best, gain = fit_and_gain(found.with_event(0, Polyploidy(above, above, 1)), 0)
    assert best.events[0].retention > 0.3
    assert gain < 3


def test_slow_tests_go_on_only_with_what_gains_on_a_quarter(rng, monkeypatch):
    """About one in three of the false ones does so by chance."""
    true, sets = Polyploidy(AB, AB, 0.5), [explained(rng, with_event(branch="ab"), 300) for _ in range(5)]
    promising = [true, *(Polyploidy(x, x, 0.1) for x in range(SPECIES.tree.root) if x != AB)]
    assert search._hopeful(sets[0], promising) == promising
    monkeypatch.setattr(search, "_MUCH_WORK", 0)
    left = [search._hopeful(found, promising) for found in sets]
    assert all(true in own for own in left)
    assert np.mean([len(own) - 1 for own in left]) < (len(promising) - 1) / 2


def test_the_slopes_of_a_fit_are_those_of_its_score(rng):
    found = explained(rng, with_event(branch="ab"), 20)
    events = Polyploidy(AB, AB, 0.5, late=0.2, lingering=2), Polyploidy(EF, C, 0.1, 0.3, 0.2, 0.1, trickle=0.5)
    start = Parameters(replace(found.model, polyploidies=events), [AB], 0)

    def scored(point):
        score, _, slopes = point.model.slopes_in(point.model.process(found.rates), Families.of(found.families))
        return score + point.log_prior()[0], point.flat_slopes(slopes) + point.log_prior()[1]

    score, slopes = scored(start)
    moved = [scored(start.moved_to(start.point + step))[0] for step in 1e-5 * np.eye(len(slopes))]
    assert (np.array(moved) - score) / 1e-5 == pytest.approx(slopes, abs=2e-3)


def test_q_values_are_those_of_benjamini_and_hochberg():
    verdicts = [Verdict(Polyploidy(0, 0), gain) for gain in (1, 9, 0, 4, 4.2)]
    expected = false_discovery_control([*(one.p_value for one in verdicts), *[1] * 15])[:5]
    assert [one.q_value for one in with_q_values(verdicts, [20] * 5)] == pytest.approx(expected)
    assert Verdict(Polyploidy(0, 0), 1.6449**2 / 2).p_value == pytest.approx(0.05, abs=1e-4)


@pytest.mark.parametrize(("lone", "converted"), [(55, 0), (250, 0.8)])
def test_lone_pairs_are_conversions_as_far_as_duplications_do_not_explain_them(lone, converted):
    """A twentieth of the genes beside a twin are duplicated, which would give 50 lone pairs."""
    shapes, model = np.zeros((SPECIES.tree.size, 4)), replace(PLAIN, polyploidies=(Polyploidy(AB, AB, 1),))
    shapes[AB] = 4 * np.array([1000, lone, 1000, 100])
    assert fit_copies(model, np.zeros((len(shapes), 2, 50)), shapes)[AB].converted == pytest.approx(converted, abs=0.01)


def test_the_prior_holds_a_retention_to_one_and_has_its_slopes():
    model = replace(PLAIN, factors=np.ones((PLAIN.species.tree.size, 4)))
    within, beyond = (
        Parameters(replace(model, polyploidies=(Polyploidy(0, 3, 0.2, sent, 0.5),)), (), 0) for sent in (0.9, 1.5)
    )
    assert within.log_prior()[0] == 0 and beyond.log_prior()[0] == pytest.approx(-50)
    steps = 1e-6 * np.eye(len(beyond.point))
    slopes = [(beyond.moved_to(beyond.point + step).log_prior()[0] + 50) / 1e-6 for step in steps]
    assert beyond.log_prior()[1] == pytest.approx(slopes, abs=0.01)
