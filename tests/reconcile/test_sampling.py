"""Draws that are spread evenly, against single ones, which are independent."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from makers import MODELS, random_problem
from treemend.reconcile.likelihood.ensemble import ensemble_of
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.record import SLICE


def case(rng, model):
    problem = random_problem(rng, model, 6, 5, keep_root=False)
    process = problem.gene_model.process_for_histories(GeneRates(0.6, 0.4 * (model != "dl"), 0.8, 1, 0.7))
    return process, ensemble_of([problem.tree], problem.species, True)[0][0]


def histories(process, clades, count, seeds):
    for seed in seeds:
        events, start = process.draws(clades, count, seed)
        yield from ({*map(tuple, events[low:high, :SLICE].tolist())} for low, high in pairwise(start))


def shares(draws, events):
    """Of each event, and of each pair of them."""
    holds = np.array([[event in draw for event in events] for draw in draws], float)
    return holds.T @ holds / len(holds)


@pytest.mark.parametrize("model", MODELS)
def test_events_go_together_as_in_single_draws_and_vary_far_less(rng, model):
    process, clades = case(rng, model)
    single, count = [*histories(process, clades, 1, range(2500))], process.enough_draws
    events = [event for event, times in Counter(one for draw in single for one in draw).items() if 250 < times < 2250]
    even = np.array([shares(histories(process, clades, count, [seed]), events) for seed in range(20)])
    assert len(events) > 3
    assert even.mean(axis=0) == pytest.approx(shares(single, events), abs=0.04)
    each = np.diagonal(even, axis1=1, axis2=2)
    assert each.var(axis=0).sum() < (each * (1 - each) / (2 * count)).mean(axis=0).sum()


def test_a_draws_place_among_the_others_says_nothing_of_it(rng):
    process, clades = case(rng, "dtl")
    draws = [*histories(process, clades, 4, range(1500))]
    events = [event for event, _ in Counter(one for draw in draws for one in draw).most_common(30)]
    assert shares(draws[::4], events) == pytest.approx(shares(draws[3::4], events), abs=0.07)
