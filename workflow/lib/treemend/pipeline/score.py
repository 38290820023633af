"""The stage that compares each method's result with the truth."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from treemend.evaluate.distance import normalised_rf
from treemend.evaluate.events import tally_events
from treemend.pipeline.apply import Case
from treemend.pipeline.records import Outcome


def score_trees(cases: Iterable[Case], same_species_tree: bool) -> Iterator[Outcome]:
    """Events can be compared only within the species tree that they were simulated in."""
    for family, outcome in cases:
        history, truth = outcome.reconciliation, family.true_tree
        if history and truth:
            distances = {
                "nrfd": normalised_rf(history.tree, truth),
                "input_nrfd": normalised_rf(family.input_tree, truth),
            }
            tallies = tally_events(history, family.true_history) if family.true_history and same_species_tree else {}
            outcome = replace(outcome, figures=outcome.figures | distances, tallies=tallies)
        yield outcome
