"""The stage that tabulates the rates that were fitted on all families."""

from typing import TYPE_CHECKING

from treemend.jobs.job import Job
from treemend.results.rates import (
    ADEQUACY_COLUMNS,
    BRANCH_RATE_COLUMNS,
    DISCORDANCE_COLUMNS,
    POLYPLOIDY_COLUMNS,
    PROCESS_COLUMNS,
    RATE_COLUMNS,
    family_scores,
)
from treemend.results.table import read_rows, write_table

if TYPE_CHECKING:
    from treemend.native.arrays import Floats
    from treemend.trees.species import SpeciesTree


def run(job: Job) -> None:
    fitted, rows, astray, doubled = [*job.all("rates"), *job.all("posterior_rates")], [], [], []
    scores = family_scores(read_rows(job.folder / "families.tsv") if any(rates.variation for rates in fitted) else ())
    write_table(job.outputs["table"], RATE_COLUMNS, (rates.row(scores[rates.method]) for rates in fitted))
    write_table(job.outputs["processes"], PROCESS_COLUMNS, (row for rates in fitted for row in rates.process_rows()))
    if fitted:
        from treemend.results.branch_rates import branch_rows  # A run without rates should not wait for NumPy.
        from treemend.results.discordance import discordance_rows
        from treemend.results.polyploidy import polyploidy_rows

        species = job.one("species")
        rows = [row for rates in fitted for row in branch_rows(rates, species, _true_factors(job, species))]
        astray = [row for rates in fitted for row in discordance_rows(rates, species)]
        doubled = [row for rates in fitted for row in polyploidy_rows(rates, species)]
    write_table(job.outputs["branches"], BRANCH_RATE_COLUMNS, rows)
    write_table(job.outputs["discordance"], DISCORDANCE_COLUMNS, astray)
    write_table(job.outputs["polyploidies"], POLYPLOIDY_COLUMNS, doubled)
    write_table(job.outputs["adequacy"], ADEQUACY_COLUMNS, job.all("adequacy"))


def _true_factors(job: Job, species: "SpeciesTree") -> "Floats | None":
    """Of a simulation in which all families have the same."""
    from treemend.jobs.streams import random_stream
    from treemend.plan.config import OTHER_SPECIES_TREE
    from treemend.simulate.variation import branches_of

    design = job.settings.get("simulation")
    if not design or "conditions" in design or job.settings.keys() & {*OTHER_SPECIES_TREE}:
        return None
    return branches_of(design, species, random_stream(job.settings["seed"], "branches")).factors
