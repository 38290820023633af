"""The stage that tests the roots of the species tree, and goes on with the likeliest."""

from collections.abc import Iterator

import numpy as np

from treemend.io.formats.newick import ParsedTree
from treemend.io.species_tree import rooted_by
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.results.table import write_table
from treemend.species.au_test import au_values
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree

ROOT_COLUMNS = ["side", "log_likelihood", "delta", "p_au", "root"]


def run(job: Job) -> Iterator[SpeciesTree]:
    given, (_, fits), (names, rows) = (
        job.one("species"),
        job.one("root_fits"),
        zip(*job.all("root_scores"), strict=True),
    )
    order = np.argsort(-np.sum(rows, axis=0), kind="stable")
    table, sides = np.array(rows)[:, order].round(5), [_side(fits[at].tree) for at in order]
    totals, labels = table.sum(axis=0).tolist(), [f"root{number + 1}" for number in range(len(sides))]
    p_values = au_values(table, random_stream(job.settings["seed"], "au")).round(4).tolist()
    rooted = rooted_by(ParsedTree(given.tree, given.names[given.tree.leaves :], {}), sides[0])
    yield SpeciesTree.named(rooted.tree, rooted.labels)
    deltas = [round(totals[0] - total, 5) for total in totals]
    write_table(
        job.outputs["table"], ROOT_COLUMNS, zip(map(",".join, sides), totals, deltas, p_values, labels, strict=True)
    )
    if path := job.outputs.get("families"):
        write_table(path, ["family", *labels], ([name, *row.tolist()] for name, row in zip(names, table, strict=True)))


def _side(tree: Tree) -> list[str]:
    """The smaller one."""
    return min(
        (sorted(tree.leaves_below(child)) for child in tree.child_lists()[-1]), key=lambda side: (len(side), side)
    )
