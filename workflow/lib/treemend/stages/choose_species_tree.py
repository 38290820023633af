"""The stage that lists the best species trees of all starts, and goes on with the first."""

from collections.abc import Iterator, Sequence

from treemend.errors import InputError
from treemend.io.formats.newick_writer import format_newick
from treemend.io.species_tree import in_shape
from treemend.jobs.job import Job
from treemend.results.table import write_table
from treemend.species.costs import shape_key
from treemend.species.search import best_of
from treemend.stages.search_species_tree import Answer
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree

SEARCH_COLUMNS = ["cost", "gene_trees", "rejected", "starts", "species_tree"]


def run(job: Job) -> Iterator[SpeciesTree]:
    answers = list(job.all("answers"))
    yield _chosen_tree(answers)
    write_table(job.outputs["table"], SEARCH_COLUMNS, answer_rows(answers))


def _chosen_tree(answers: Sequence[Answer]) -> SpeciesTree:
    """The first of the best trees."""
    trees, given = best_of(answer.optimum for answer in answers).trees, answers[0].constraint
    if not trees:
        raise InputError("every gene tree has more weak edges than `species_search.max_weak_edges`. Raise it.")
    return in_shape(given, trees[0])


def answer_rows(answers: Sequence[Answer]) -> list[list[object]]:
    """A row of SEARCH_COLUMNS for each of the tied best trees."""
    best, counts = best_of(answer.optimum for answer in answers), [answers[0].used, answers[0].rejected]
    found = [{shape_key(tree) for tree in answer.optimum.trees} for answer in answers]
    rows: list[list[object]] = [
        [
            best.cost,
            *counts,
            sum(shape_key(tree) in keys for keys in found),
            format_newick(Tree.bare(tree.names, tree.parent)).strip(),
        ]
        for tree in best.trees
    ]
    return rows or [[None, *counts, None, None]]
