"""The stage that fits rates and branch lengths under each root of the species tree."""

from collections.abc import Iterator

from treemend.io.formats.newick import ParsedTree
from treemend.io.species_tree import rooted_by
from treemend.jobs.bare_families import fitted_on
from treemend.jobs.job import Job
from treemend.species.bare import BareModel, Fitted
from treemend.species.costs import shape_key
from treemend.species.roots import all_rootings, fit_roots

_MOST_JOINS, _FEWEST_FAMILIES = 200_000, 200


def run(job: Job) -> Iterator[tuple[BareModel, list[Fitted]]]:
    tree, model, families = fitted_on(job, "species_rooting", _MOST_JOINS, _FEWEST_FAMILIES)
    trees, parsed = all_rootings(tree), ParsedTree(tree, [""] * (tree.leaves - 1), {})
    if sides := job.settings["species_rooting"].get("candidates"):
        trees = list({shape_key(one): one for one in (rooted_by(parsed, side).tree for side in sides)}.values())
    yield model, fit_roots(model, trees, families)
