"""The kernels against the equations of docs/model.md, on the grid that runs use, and those against simulations."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from makers import MODELS, species_tree_of
from reference.equations import Equations
from reference.gene_likelihood import rooted
from reference.posterior import by_species
from reference.shapes import as_in_a_run, balanced, errors, genes_of, in_species, ladder
from reference.trees import nested
from reference.undated_process import simulate_undated
from treemend.pooled.sorting import fixed_sorting
from treemend.reconcile.contents import DUPLICATIONS, TRANSFERS_IN, TRANSFERS_OUT, drawn_contents
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.kernels.clades import rooted_clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.posterior.mapping import mapping_of
from treemend.reconcile.record import MOVED
from treemend.simulate.coalescent import sorted_tree
from treemend.simulate.families import Branches, Rates, simulate_family, simulate_once
from treemend.simulate.polyploidy import planted

FOUR = species_tree_of("((a:0.3,b:0.3):0.7,(c:0.6,d:0.6):0.4):0.2;")
FIVE = species_tree_of("((((a:0.4,b:0.4):0.1,c:0.5):0.2,d:0.7):0.3,e:1);")


def rates_of(name):
    return GeneRates(0.4, 0.4 * (name != "dl"), 0.5, 0.2, 0.7, 0.2 * (name != "dtl-dated"), timeliness=3)


def varied_model(name, population, rng):
    splits = fixed_sorting(FIVE, population).splits if population else None
    return GeneModel(FIVE, name, np.array([0, 0.3, 0, 0.1, 0]), {}, np.exp(rng.normal(0, 0.3, (9, 4))), splits=splits)


def simulated_shapes(name, count, rng):
    histories = [simulate_family(FIVE, Rates(*rates_of(name).of_events), 2, 14, rng) for _ in range(count)]
    return [in_species(nested(one.tree), one.gene_species) for one in histories]


@pytest.mark.parametrize("population", [0, 0.2])
@pytest.mark.parametrize("name", MODELS)
def test_likelihoods_are_those_of_the_equations(rng, name, population):
    """Under dates, a transfer lands anywhere in its time slice, which no finer cells change."""
    model, shapes = varied_model(name, population, rng), simulated_shapes(name, 30, rng)
    found = errors(model, rates_of(name), shapes)
    assert found.mean() < (0.04 if name == "dtl-dated" else 0.02)
    assert found.max() < (0.3 if name == "dtl-dated" else 0.1)
    if name != "dtl-dated":
        fine = replace(model, cuts=(32,) * 9).process(rates_of(name))
        assert errors(model, rates_of(name), shapes[:10], lambda *_: fine).max() < 2e-3


@pytest.mark.parametrize("name", ["dtl", "dtl-dated"])
def test_so_are_they_with_the_unsampled_and_distance(rng, name):
    model = replace(varied_model(name, 0, rng), transfer_parts=frozenset(["unsampled", "distance"]))
    rates = replace(rates_of(name), unsampled_share=0.6, absence=0.3, distance_decay=1.5)
    shapes = simulated_shapes(name, 20, rng)
    assert errors(model, rates, shapes).mean() < (0.04 if name == "dtl-dated" else 0.02)
    for part in ("unsampled_share", "distance_decay"):
        without = model.process_for_histories(replace(rates, **{part: 0}))
        assert errors(model, rates, shapes, lambda *_, process=without: process).mean() > 0.06


@pytest.mark.parametrize("name", MODELS)
def test_nested_duplications_have_the_odds_of_their_orders(name):
    """Sixteen copies can arise in one order as a ladder, and in 21,964,800 as a balanced tree."""
    model, rates = GeneModel(FOUR, name, np.zeros(4), {}), GeneRates(1, 1e-3 * (name != "dl"), 0.1, 0.2, 0.7)
    for copy, beside in ((0, (1, (2, 3))), ((0, 1), ((2, 3),))):
        shapes = [ladder([shape([copy] * 16), *beside]) for shape in (balanced, ladder)]
        even, uneven = (rooted(as_in_a_run(model, rates, shapes[0]), *genes_of(shape)) for shape in shapes)
        assert even - uneven == pytest.approx(math.log(21_964_800), abs=0.25)


def test_nested_transfers_have_their_probability():
    """Eight copies leave one branch, one after another or between duplications."""
    species = species_tree_of("((a:0.9,b:0.9):0.1,((c:0.7,d:0.7):0.1,(e:0.6,f:0.6):0.2):0.2);")
    factors = np.full((11, 4), 0.02)
    factors[0, :2] = 5
    model, rates = GeneModel(species, "dtl", np.zeros(6), {}, factors), GeneRates(0.3, 0.5, 0.5, 0.2, 0.7)
    shapes = [(ladder([0, 2, 3, 4, 5, 2, 3, 4, 5]), 1), (balanced([(0, 2), (0, 3), (0, 4), (0, 5)]), 1)]
    assert errors(model, rates, shapes).max() < 0.25
    assert errors(model, rates, shapes, lambda *_: model.process(rates)).max() > 0.4


@pytest.mark.parametrize("name", MODELS)
def test_drawn_histories_have_the_events_that_the_equations_expect(rng, name):
    model, rates, shapes = varied_model(name, 0, rng), rates_of(name), simulated_shapes(name, 8, rng)
    marks = 1 + 1e-4 * np.eye(27, 28).reshape(3, 9, 28)
    logs = np.log(Equations(model, rates, shapes, marks).probabilities())
    for shape, expected in zip(shapes, (logs[:, :-1] - logs[:, -1:]) / 1e-4, strict=True):
        draws = as_in_a_run(model, rates, shape).draws(rooted_clades(*genes_of(shape)), 4000, 1)
        contents, counts = drawn_contents(*draws, model.species.tree.parent), np.zeros((9, 3))
        counts[contents.branches[:, 0]] = contents.counts[:, [DUPLICATIONS, TRANSFERS_OUT, TRANSFERS_IN]]
        assert counts.T.ravel() == pytest.approx(expected, abs=0.06)


def polyploid_model(name, population, rng):
    """a and b double, and some of their pairs part late. d gets a second genome from near c."""
    events = Polyploidy(5, 5, 0.6, late=0.5, lingering=1), Polyploidy(3, 2, 0.1, 0.7, 0.2, 0.3)
    return replace(varied_model(name, population, rng), polyploidies=events)


@pytest.mark.parametrize(("name", "population"), [("dl", 0), ("dl", 0.2), ("dtl", 0)])
def test_so_are_they_with_polyploidies(rng, name, population):
    model = polyploid_model(name, population, rng)
    shapes = [*simulated_shapes(name, 10, rng), ((((0, 0), (1, 1)), (2, 3)), 3), ((((0, 1), (0, 1)), 2), (3, 4))]
    assert errors(model, rates_of(name), shapes).mean() < 0.04
    fine = replace(model, cuts=(32,) * 9).process(rates_of(name))
    assert errors(model, rates_of(name), shapes, lambda *_: fine).max() < 3e-3


@pytest.mark.slow
def test_with_polyploidies_they_give_the_frequencies_of_simulated_trees(rng):
    entries = [{"branch": ["a", "b"], "retention": 0.5}, {"branch": "c", "parent": "a", "retention": 0.3}]
    events = planted([{"late": 0, "at": 0.5} | entry for entry in entries], FOUR)
    events[1] = events[1]._replace(left=0.15, joined=0.3)  # Midway along each, as the model has it
    model = GeneModel(FOUR, "dl", np.zeros(4), {}, polyploidies=(Polyploidy(4, 4, 1), Polyploidy(2, 0, 0, 3 / 7)))
    rates, branches = replace(rates_of("dl"), root_origin=1, evenness=0), Branches(polyploidies=events)
    drawn = filter(None, (simulate_once(FOUR, Rates(*rates.of_events), 200, rng, branches) for _ in range(20_000)))
    seen, expected = frequencies(model, rates, [(one.tree, one.gene_species, 0) for one in drawn])
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected)).all()


def test_rules_that_loop_in_a_way_that_the_kernels_cannot_solve_are_refused():
    rules = GeneModel(FOUR, "dl", np.zeros(4), {}).layout().rules()
    beside = rules.states([0])
    rules.add(rules.middle[:1], beside)
    rules.add(beside, rules.middle[:1])
    with pytest.raises(AssertionError, match="loop"):
        rules.finished()


def simulate_dated(rates, population, rng):
    """As `simulate_undated`."""
    if history := simulate_once(FOUR, Rates(*rates.of_events), 200, rng):
        moved = history.events[history.events[:, MOVED] >= 0, MOVED]
        above_root = round(history.contents.counts[:, TRANSFERS_IN].sum()) - len(moved)
        tree = sorted_tree(history, population, rng) if population else history.tree
        return tree, history.gene_species, max(above_root, np.bincount(moved).max(initial=0))
    return None


def frequencies(model, rates, families):
    """Of the commonest trees with one transfer an edge at most: how often each came, and how often it should."""
    seen, examples = Counter(), {}
    for tree, species, transfers in families:
        if transfers <= 1:
            seen[key := by_species(nested(tree), species)] += 1
            examples[key] = tree, species
    common = [(*examples[key], count) for key, count in seen.most_common(60)]
    chances = Equations(model, rates, [in_species(nested(tree), own) for tree, own, _ in common]).probabilities()[:, 0]
    alike = [2 ** mapping_of(FOUR.lca, tree.parent, own).symmetries for tree, own, _ in common]
    return np.array([count for *_, count in common]), len(families) * chances / alike


@pytest.mark.slow
@pytest.mark.parametrize(("name", "missing"), [("dl", 0), ("dtl-dated", 0), ("dtl", 0), ("dtl", 0.3)])
def test_the_equations_give_the_frequencies_of_simulated_trees(rng, name, missing):
    model, rates = GeneModel(FOUR, name, np.full(4, missing), {}), replace(rates_of(name), root_origin=1, evenness=0)
    drawn = (
        simulate_undated(FOUR, rates, missing, rng) if name == "dtl" else simulate_dated(rates, 0, rng)
        for _ in range(25_000)
    )
    seen, expected = frequencies(model, rates, [*filter(None, drawn)])
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected)).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dl", "dtl-dated"])
def test_with_sorting_they_come_near_those_of_the_coalescent(rng, name):
    model = GeneModel(FOUR, name, np.zeros(4), {}, splits=fixed_sorting(FOUR, 0.2).splits)
    rates = replace(rates_of(name), root_origin=1, evenness=0)
    seen, expected = frequencies(
        model, rates, [*filter(None, (simulate_dated(rates, 0.2, rng) for _ in range(15_000)))]
    )
    assert np.abs(seen - expected).sum() / 2 < 0.08 * seen.sum()
