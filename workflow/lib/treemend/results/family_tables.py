"""The tables that have rows for each family. They are written as the families stream past."""

from collections.abc import Callable, Iterator

import numpy as np

from treemend.reconcile.contents import COUNTS, PAIR_COUNTS, PRESENCE
from treemend.results.event_tables import alternative_lines, event_lines, ortholog_lines
from treemend.results.number_lines import number_lines
from treemend.results.orthogroups import orthogroup_lines
from treemend.results.polyploidy import ohnolog_lines, subgenome_lines
from treemend.results.rates import FAMILY_RATE_COLUMNS, rounded
from treemend.results.subject import Subject
from treemend.results.table import cell, line

FIGURES = ["genes", "cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "nrfd", "seconds"]
FIGURES += ["input_nrfd", "optimal_roots", "weak_edges", "p_value", "log_likelihood_lost", "optimal_reconciliations"]
FIGURES += ["root_support", "changed_edges", "columns", "sorted_nodes", "missing", "reconciliation_log_likelihood"]
FIGURES += ["pruned_genes", "polytomies", "timed_out"]
_EVENT = ["event", "species", "recipient", "node", "gene_a", "gene_b", "transferred", "support", "branch_support"]
_EVENT += ["support_given_tree", "sorting", "arose_in", "replacing", "unsampled", "polyploid", "polyploidy"]
_SPACE = ["reconciliations", "log_probability", "mpr_posterior", "depth", "best_posterior", "best_distance"]


def _families(subject: Subject) -> Iterator[str]:
    outcome = subject.outcome
    figures = outcome.figures | ({"seconds": round(outcome.seconds, 4)} if outcome.status == "ok" else {})
    message = "; ".join(dict.fromkeys(outcome.notes))
    yield subject.key + line([outcome.status, message, *map(figures.get, FIGURES)])


def _contents(subject: Subject) -> Iterator[str]:
    if contents := subject.contents:
        yield number_lines(subject.key, subject.species.words, contents.branches, contents.counts)


def _transfers(subject: Subject) -> Iterator[str]:
    if contents := subject.contents:
        yield number_lines(subject.key, subject.species.words, contents.pairs, contents.transfers)


def ancestor_line(subject: Subject) -> str:
    """The family's row of its method's wide table."""
    if not (contents := subject.contents):
        return ""
    presence = np.zeros((1, subject.species.tree.tree.size))
    presence[0, contents.branches[:, 0]] = contents.counts[:, PRESENCE]
    return number_lines(f"{cell(subject.outcome.name)}\t", subject.species.words, np.empty((1, 0), np.int32), presence)


def _factors(subject: Subject) -> Iterator[str]:
    if (found := subject.outcome.factor_intervals) is not None and subject.outcome.status == "ok":
        truth = subject.outcome.true_factors
        yield subject.key + line(rounded([*found.ravel(), *(np.full(3, np.nan) if truth is None else truth)]))


def _posterior(subject: Subject) -> Iterator[str]:
    if space := subject.outcome.space:
        yield subject.key + line(getattr(space, name) for name in _SPACE)


def _depths(subject: Subject) -> Iterator[str]:
    covered = 0.0
    for depth, level in enumerate(subject.outcome.space.levels if subject.outcome.space else []):
        covered = min(covered + level.mass, 1)
        yield subject.key + line(
            [depth, level.visited, "yes" if level.whole else "no", level.mass, covered, 1 - covered]
        )


def _roots(subject: Subject) -> Iterator[str]:
    for node in subject.outcome.optimal_roots:
        yield f"{subject.key}{subject.nodes.places[node]}\n"


def _rejected(subject: Subject) -> Iterator[str]:
    outcome = subject.outcome
    if outcome.status == "skipped" and "weak_edges" in outcome.figures:
        yield subject.key + line([outcome.figures["weak_edges"], outcome.origin])


def _accuracy(subject: Subject) -> Iterator[str]:
    for kind, tally in subject.outcome.tallies.items():
        yield subject.key + line([kind, *tally, tally.precision, tally.sensitivity])


# By the name of the rule's output. Each table starts with `family` and `method`.
FAMILY_TABLES: dict[str, tuple[list[str], Callable[[Subject], Iterator[str]]]] = {
    "families": (["status", "message", *FIGURES], _families),
    "events": (_EVENT, event_lines),
    "alternatives": (_EVENT, alternative_lines),
    "orthologs": (["gene_a", "gene_b", "support", "support_given_tree"], ortholog_lines),
    "orthogroups": (["level", "group", "gene", "support"], orthogroup_lines),
    "ohnologs": (["gene_a", "gene_b", "branch", "probability"], ohnolog_lines),
    "subgenomes": (["gene", "branch", "parent", "probability"], subgenome_lines),
    "family_rates": (FAMILY_RATE_COLUMNS, _factors),
    "contents": (["branch", *COUNTS], _contents),
    "family_transfers": (["donor", "recipient", *PAIR_COUNTS], _transfers),
    "posterior": (_SPACE, _posterior),
    "depths": (["depth", "visited", "whole", "mass", "cumulative_mass", "error"], _depths),
    "roots": (["node", "gene_a", "gene_b"], _roots),
    "rejected": (["weak_edges", "source"], _rejected),
    "accuracy": (["event", "true", "inferred", "correct", "precision", "sensitivity"], _accuracy),
}
