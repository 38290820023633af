"""The stage that compares each method's result with the truth."""

from collections.abc import Iterator
from dataclasses import replace

from treemend.evaluate.calibration import calibration
from treemend.evaluate.distance import normalised_rf
from treemend.evaluate.events import tally_events
from treemend.jobs.job import Job
from treemend.reconcile.orthogroups import Levels
from treemend.results.records import Outcome


def run(job: Job) -> Iterator[Outcome]:
    """Events can be compared only within the species tree that they were simulated in."""
    levels = Levels.of(job.one("species"))
    for family, outcome in zip(job.all("families"), job.all("outcomes"), strict=True):
        history, truth = outcome.reconciliation, family.true_tree
        if history and truth:
            distances = {
                "nrfd": normalised_rf(history.tree, truth),
                "input_nrfd": normalised_rf(family.input_tree, truth),
            }
            true_history = family.true_history if job.settings["same_species_tree"] else None
            outcome = replace(
                outcome,
                figures=outcome.figures | distances,
                tallies=tally_events(history, true_history) if true_history else {},
                calibration=calibration(
                    history, float(outcome.figures.get("root_support", "nan")), truth, true_history, levels
                ),
            )
        yield outcome
