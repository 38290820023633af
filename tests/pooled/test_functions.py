"""The test of functional categories holds its level, whatever the families' sizes, and finds a real effect."""

import numpy as np
import pytest

from treemend.pooled.functions import Baseline, events_and_exposure
from treemend.reconcile.likelihood.cells import branch_lengths
from treemend.simulate.families import Rates, simulate_family
from treemend.simulate.yule import yule_tree


def families(rng, factors=1):
    """Large ones have lower rates, and each has a rate of its own."""
    genes = np.exp(rng.uniform(1, 5, 600))
    return rng.poisson(factors * genes**0.7 * rng.lognormal(-2, 0.8, 600)).astype(float), genes, genes


def test_random_and_size_sorted_categories_are_seldom_found(rng):
    at_random, by_size = [], []
    for _ in range(30):
        baseline = Baseline.of(*(drawn := families(rng)))
        at_random += [baseline.effect(rng.choice(600, count, replace=False)).p_value for count in (5, 10, 30, 100) * 10]
        by_size += [baseline.effect(part).p_value for part in np.split(drawn[2].argsort(), 6)]
    assert 0.01 < np.mean(np.array(at_random) < 0.05) < 0.06
    assert np.mean(np.array(at_random) < 0.005) < 0.01
    assert np.mean(np.array(by_size) < 0.05) < 0.06


def test_a_planted_factor_is_found_and_one_expansion_is_not(rng):
    members = np.arange(60)
    effect = Baseline.of(*families(rng, np.where(np.arange(600) < 60, 3, 1))).effect(members)
    assert effect.p_value < 1e-4
    assert effect.low < 3 / 1.2 < effect.high
    events, exposure, genes = families(rng)
    events[0] += 300
    assert Baseline.of(events, exposure, genes).effect(members[:20]).p_value > 0.05


def test_events_over_exposure_are_the_rates(rng):
    """With few losses, since the lineages that died out are in neither."""
    species = yule_tree(12, rng)
    histories = [simulate_family(species, Rates(0.4, 0.2, 0), 1, 500, rng) for _ in range(400)]
    *events, exposure = sum(events_and_exposure(one.contents, branch_lengths(species)) for one in histories)
    assert np.array(events) / exposure == pytest.approx([0.4, 0.2, 0], rel=0.1)
