"""The guarantees that Lafond et al. (2014) prove for their heuristic."""

from itertools import combinations
from math import ceil

import numpy as np

from makers import USUAL
from reference.costs import dl_events, path_to_root
from reference.trees import as_tree, nested
from treemend.correct.problem import Problem
from treemend.reconcile.setting import Setting
from treemend.refine.forest import Subtree
from treemend.refine.matching import useful_matching
from treemend.refine.polytomies import minnad
from treemend.simulate.yule import yule_tree


def components(sets):
    groups = []
    for members in sets:
        touching = [group for group in groups if group & members]
        groups = [group for group in groups if group not in touching] + [members.union(*touching)]
    return groups


def random_forest(rng):
    """A polytomy of small subtrees, and the species of each."""
    species_tree, species, parts, sets = yule_tree(rng.integers(4, 16), rng), [], [], []
    for _ in range(rng.integers(3, 9)):
        top = rng.integers(species_tree.tree.size)
        tips = [tip for tip in range(species_tree.tree.leaves) if top in path_to_root(species_tree, tip)]
        own = rng.choice(tips, rng.integers(1, 3)).tolist()
        parts.append(len(species) if len(own) == 1 else (len(species), len(species) + 1))
        species += own
        sets.append(frozenset(own))
    return Problem(as_tree(tuple(parts)), np.array(species, np.int32), Setting(species_tree, "dl", USUAL, True)), sets


def nads(problem, **options):
    return dl_events(nested(minnad(problem, **options)), problem.species, problem.setting.species_tree)[2]


def is_speciation(problem, one, other):
    def ancestors(tips):
        return set.intersection(*(set(path_to_root(problem.setting.species_tree, tip)) for tip in tips))

    return not (ancestors(one) <= ancestors(other) or ancestors(other) <= ancestors(one))


def test_it_makes_half_the_useful_speciations_and_all_when_no_component_holds_one(rng):
    covered = 0
    for _ in range(500):
        problem, sets = random_forest(rng)
        groups = components(sets)
        made, possible = (len(groups) - 1 - nads(problem, heuristic=heuristic) for heuristic in (True, False))
        assert ceil(possible / 2) <= made <= possible  # Theorem 6
        inside = [pair for group in groups for pair in combinations([one for one in sets if one <= group], 2)]
        if not any(is_speciation(problem, *pair) for pair in inside):  # Its corollary
            covered += 1
            assert made == possible
    assert covered > 100


def largest_useful_matching(left, right, group_of):
    if not left:
        return 0
    best = largest_useful_matching(left[1:], right, group_of)
    for at, other in enumerate(right):
        if group_of[left[0]] != group_of[other]:
            merged = [group_of[other] if group == group_of[left[0]] else group for group in group_of]
            best = max(best, 1 + largest_useful_matching(left[1:], right[:at] + right[at + 1 :], merged))
    return best


def test_the_matching_has_maximum_size(rng):
    """Theorem 5, bridges included."""
    for _ in range(600):
        count = rng.integers(2, 8)
        left, right = (rng.integers(count, size=rng.integers(1, 6)).tolist() for _ in range(2))
        sides = [[Subtree(node, 0, 1 << group) for node, group in enumerate(side)] for side in (left, right)]
        found = useful_matching(*sides, [1 << group for group in range(count)])
        assert len(found) == largest_useful_matching(left, right, list(range(count)))
