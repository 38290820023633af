"""The stage that fits rates on the species tree's bare shape, under which the families are tallied for its dates."""

from collections.abc import Iterator

from treemend.jobs.bare_families import fitted_on
from treemend.jobs.job import Job
from treemend.reconcile.likelihood.kernels.clades import Families
from treemend.species.bare import BareModel, Fitted

_MOST_JOINS, _FEWEST_FAMILIES = 30_000, 50


def run(job: Job) -> Iterator[tuple[BareModel, Fitted]]:
    """All branches are alike. Fitted lengths would take long, and gave no better ages."""
    tree, model, families = fitted_on(job, "species_dating", _MOST_JOINS, _FEWEST_FAMILIES)
    yield model, model.fit(Fitted.usual(tree), Families.of(families), by_branch=False)
