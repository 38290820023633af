"""TreeFix-DTL (Bansal et al. 2015): the cheapest tree that the sequences do not reject."""

from dataclasses import replace

from treemend.correct.problem import Problem
from treemend.correct.root_marker import evidence_with_marker, without_marker
from treemend.correct.sh_random import random_search
from treemend.correct.sh_scan import scan_search
from treemend.correct.sh_state import Search, search_for
from treemend.sequences.engine import engine_for, revert, tree_of
from treemend.sequences.significance import p_value, tree_test
from treemend.trees.splits import rearranged
from treemend.trees.tree import Tree


def sh(
    problem: Problem,
    *,
    alpha: float = 0.05,
    test: str = "normal",
    search: str = "scan",
    effort: float = 1,
) -> Tree:
    """Trees are tested against the family's input tree. Under `root: keep`, the split at the root stays."""
    if problem.tree.leaves < 4:
        return problem.tree
    evidence, setting, tree = problem.sequences(), problem.setting, problem.tree
    against_input = tree_test(evidence, test, alpha, problem.rng)
    start = evidence.refitted(tree)
    if p_value(against_input, start.sites) < alpha:
        problem.notes.append("the sequences reject the tree of the step before `sh`, which started from the input tree")
        start = evidence
    species = problem.species
    if setting.keep_root:
        start, species = evidence_with_marker(start, species)
    state = search_for(engine_for(start.process, start.tree), setting.model_with_transfers, species, against_input)
    if search == "scan":
        scan_search(state, effort, problem.deadline)
    else:
        random_search(state, effort, problem.deadline, problem.rng)
    found = _best_tree(state, start.tree.names, setting.keep_root)
    problem.figures["p_value"] = p_value(against_input, state.best_sites)
    problem.figures["log_likelihood_lost"] = evidence.log_likelihood - float(state.best_sites @ against_input.weights)
    return replace(rearranged(tree, found.parent), length=found.length)


def _best_tree(state: Search, names: list[str], marked: bool) -> Tree:
    revert(state.engine, state.best_back, state.best_length)
    tree = tree_of(state.engine, names, len(names) - 1)
    return without_marker(tree) if marked else tree
