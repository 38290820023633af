from itertools import pairwise

import numpy as np
import pytest

from makers import MODELS, random_problem
from reconcile.test_averages import drawn_case
from reference.costs import path_to_root
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.orthogroups import orthogroups
from treemend.reconcile.record import DUPLICATION


def plain_groups(history, species, level, harmless=()):
    """Follow each gene up to where its lineage last came into the level's species."""

    def is_within(x):
        return level in path_to_root(species, x)[1:]

    def anchor(gene):
        node = gene
        while (above := history.tree.parent[node]) >= 0:
            moves = history.events[history.events[:, 4] == node]
            if not all(is_within(x) and is_within(y) for x, y in moves[:, 2:4]):
                break
            kind, _, x = history.node_events[above, :3]
            if kind == DUPLICATION and above not in harmless and not is_within(x):
                break
            node = above
        return node

    found = {}
    for gene, x in enumerate(history.gene_species.tolist()):
        if is_within(x):
            found.setdefault(anchor(gene), set()).add(gene)
    return set(map(frozenset, found.values()))


def dubious(history):
    below, found = [{x} for x in history.gene_species], []
    for a, b in history.tree.child_lists()[history.tree.leaves :]:
        found += [len(below)] * (10 * len(below[a] & below[b]) <= len(below[a] | below[b]))
        below.append(below[a] | below[b])
    return found


def groups_at(groups, species, genes, level):
    own = [gene for gene, x in enumerate(genes) if level in path_to_root(species, x)[1:]]
    row = groups[species.depth[level]] if own else []
    return {frozenset(gene for gene in own if row[gene] == row[first]) for first in own}


@pytest.mark.parametrize("model", MODELS)
def test_groups_are_the_descendants_of_one_gene_and_nest(rng, model):
    for _ in range(25):
        problem = random_problem(rng, model, rng.integers(1, 24), 14)
        species = problem.setting.species_tree
        history = most_likely_history(
            problem.process_for_histories, problem.tree, problem.species, int(rng.integers(2**31)), 20
        )
        groups = orthogroups(history, problem.setting.levels)
        for level in range(14, 27):
            assert groups_at(groups, species, problem.species, level) == plain_groups(
                history, species, level, dubious(history)
            )
        for above, below in pairwise(groups):
            assert (above[below[below >= 0]] == above[below >= 0]).all()


@pytest.mark.parametrize("model", MODELS)
def test_a_membership_is_the_share_of_the_draws_that_agree(rng, model):
    problem, drawn, history = drawn_case(rng, model)
    species, draws = problem.setting.species_tree, drawn.histories(problem.tree.names, drawn.count)
    groups = orthogroups(history, problem.setting.levels)
    for level in range(5, 9):
        agreed = np.zeros(7)
        for written in groups_at(groups, species, problem.species, level):
            for own in (group for draw in draws for group in plain_groups(draw, species, level)):
                agreed[list(own & written)] += 2 * len(own & written) > max(len(own), len(written))
            assert history.averages.membership[species.depth[level], list(written)] == pytest.approx(
                agreed[list(written)] / drawn.count
            )
