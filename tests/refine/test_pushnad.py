from dataclasses import replace

import numpy as np
import pytest

from correct.test_sh import refitted_test
from makers import USUAL, random_problem, simulated_problem, species_tree_of, tree_of
from reference.costs import dl_events
from reference.trees import clades, nested
from treemend.correct.problem import Problem
from treemend.reconcile.setting import Setting
from treemend.refine.pushnad import pushnad


def nads(problem, tree):
    return dl_events(nested(tree), problem.species, problem.setting.species_tree)[2]


def test_a_nad_becomes_a_speciation_of_the_same_genes():
    species = species_tree_of("(((a,b),(c,d)),e);")
    tree = tree_of("(((a,c),(b,d)),e);").with_leaf_order(species.tree.names)
    problem = Problem(tree, np.arange(5, dtype=np.int32), Setting(species, "dl", USUAL, True))
    assert clades(nested(pushnad(problem))) == clades(nested(species.tree))


@pytest.mark.parametrize("keep_root", [True, False])
def test_pushing_all_leaves_none(rng, keep_root):
    for _ in range(60):
        problem = random_problem(rng, "dl", rng.integers(1, 30), rng.integers(3, 20), keep_root)
        found = problem.setting.rooted(pushnad(problem), problem.species)
        assert found.is_binary
        assert nads(problem, found) == 0


def test_pushing_the_highest_leaves_the_rest_of_the_tree():
    species = species_tree_of("((((a,b),c),d),((e,f),g));")
    tree = tree_of("((((a,c),b),d),((e,g),f));").with_leaf_order(species.tree.names)
    problem = Problem(tree, np.arange(7, dtype=np.int32), Setting(species, "dl", USUAL, True))
    expected = tree_of("((((a,c),b),d),((e,f),g));").with_leaf_order(species.tree.names)
    assert clades(nested(pushnad(problem, push="highest"))) == clades(nested(expected))


def test_corrections_that_the_sequences_reject_are_not_made(rng):
    refused = kept = 0
    for _ in range(8):
        problem, _ = simulated_problem(rng, "dtl", keep_root=True, sites=80)  # Transfers make true NADs.
        found = pushnad(problem, unless_rejected=True)
        assert refitted_test(problem, found)[0] >= 0.045
        assert bool(problem.notes) == (nads(problem, found) > 0)
        assert nads(problem, pushnad(replace(problem, notes=[]))) == 0
        refused, kept = refused + bool(problem.notes), kept + (nads(problem, found) < nads(problem, problem.tree))
    assert refused
    assert kept
