"""The stage that fits rates and branch lengths under each root of the species tree."""

from collections.abc import Iterator

from treemend.errors import InputError
from treemend.io.formats.newick import ParsedTree
from treemend.io.species_tree import rooted_by
from treemend.jobs.bare_families import bare_model
from treemend.jobs.job import Job
from treemend.jobs.thinning import at_even_steps
from treemend.species.bare import BareModel, Fitted
from treemend.species.costs import shape_key
from treemend.species.roots import all_rootings, fit_roots
from treemend.trees.tree import Tree

_MOST_JOINS, _FEWEST_FAMILIES = 200_000, 200


def run(job: Job) -> Iterator[tuple[BareModel, list[Fitted]]]:
    given = job.one("species").tree
    tree, sizes = Tree.bare(given.names, given.parent), [len(clades.species) for clades, _ in job.all("bare_trees")]
    if not sizes:
        raise InputError("no family can be used for `species_rooting`. Run `treemend check` for each one's fault.")
    trees, parsed = all_rootings(tree), ParsedTree(tree, [""] * (tree.leaves - 1), {})
    if sides := job.settings["species_rooting"].get("candidates"):
        trees = list({shape_key(one): one for one in (rooted_by(parsed, side).tree for side in sides)}.values())
    some = at_even_steps(job.all("bare_trees"), lambda family: family, _MOST_JOINS, _FEWEST_FAMILIES)
    families = [clades for clades, _ in some.values()]
    model = bare_model(job.settings, tree.names, sizes)
    yield model, fit_roots(model, trees, families)
