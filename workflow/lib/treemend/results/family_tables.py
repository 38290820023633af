"""The tables that have rows for each family. They are written as the families stream past."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.reconcile.events import EVENT_KINDS, plain_events
from treemend.reconcile.record import KIND, SPECIATION
from treemend.results.gene_nodes import gene_runs, node_names
from treemend.results.records import Outcome
from treemend.results.table import cell, cells, line, shares
from treemend.trees.traversal import children_of

FIGURES = ["genes", "cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "nrfd", "seconds"]
FIGURES += ["input_nrfd", "optimal_roots", "weak_edges", "p_value", "log_likelihood_lost", "optimal_reconciliations"]
FIGURES += ["root_support", "changed_edges", "columns"]
_EVENT = ["event", "species", "recipient", "node", "gene_a", "gene_b", "transferred", "support", "branch_support"]
_SPACE = ["reconciliations", "log_probability", "mpr_posterior", "depth", "best_posterior", "best_distance"]
_LEAST_ALTERNATIVE = 0.05


class _Nodes(NamedTuple):
    names: list[str]  # With an empty name for -1
    places: list[str]  # Each name, with two genes whose last common ancestor the node is
    supports: list[str]
    genes: list[str]  # See `gene_runs`
    runs: list[list[int]]


class Subject:
    """An outcome, with what several tables need of it worked out once. Names are ready to be cells."""

    def __init__(self, outcome: Outcome, species: list[str]) -> None:
        """`species` end in an empty name, for -1."""
        self.outcome, self.species, self.key = outcome, species, f"{cell(outcome.name)}\t{outcome.method}\t"

    @cached_property
    def nodes(self) -> _Nodes:
        tree = self.outcome.tree
        assert tree is not None
        order, runs = (part.tolist() for part in gene_runs(tree.parent))
        names = [*cells(node_names(tree)), ""]
        genes = [names[gene] for gene in order]
        places = [
            f"{name}\t{genes[start]}\t{genes[stop - 1]}" for name, (start, stop) in zip(names, runs, strict=False)
        ]
        supports = shares((tree.support / 100).tolist()) if tree.has_supports else [""] * tree.size
        return _Nodes(names, places, supports, genes, runs)


def _families(subject: Subject) -> Iterator[str]:
    outcome = subject.outcome
    figures = outcome.figures | ({"seconds": round(outcome.seconds, 4)} if outcome.status == "ok" else {})
    message = "; ".join(dict.fromkeys(outcome.notes))
    yield subject.key + line([outcome.status, message, *map(figures.get, FIGURES)])


def _events(subject: Subject) -> Iterator[str]:
    if history := subject.outcome.reconciliation:
        yield _event_lines(subject, history.events, history.support)


def _alternatives(subject: Subject) -> Iterator[str]:
    if (history := subject.outcome.reconciliation) and history.shares:
        others = history.shares.others(history.events, _LEAST_ALTERNATIVE)
        if len(others.share):
            yield _event_lines(subject, others.events[::-1].copy(), others.share[::-1])


def _event_lines(subject: Subject, events: Ints, support: Floats) -> str:
    key, species, supports = subject.key, subject.species, shares(support.tolist())
    names, places, branches, *_ = subject.nodes
    return "".join(
        [
            f"{key}{EVENT_KINDS[kind]}\t{species[where]}\t{species[to]}\t{places[node]}\t{names[moved]}\t"
            f"{supports[row]}\t{branches[node]}\n"
            for kind, node, where, to, moved, row in plain_events(events).tolist()
        ]
    )


def _orthologs(subject: Subject) -> Iterator[str]:
    if history := subject.outcome.reconciliation:
        tree, genes, runs = history.tree, subject.nodes.genes, subject.nodes.runs
        supports = shares(history.shares.speciations(tree.size).tolist()) if history.shares else [""] * tree.size
        children = children_of(tree.parent).tolist()
        for node in np.flatnonzero(history.node_events[:, KIND] == SPECIATION).tolist():
            left, right = (genes[slice(*runs[child])] for child in children[node])
            end = f"\t{supports[node]}\n"
            for some in range(0, len(left), 100):  # A large family's pairs would not fit in memory.
                starts = [f"{subject.key}{gene}\t" for gene in left[some : some + 100]]
                yield "".join([start + (end + start).join(right) + end for start in starts])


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
    "events": (_EVENT, _events),
    "alternatives": (_EVENT, _alternatives),
    "orthologs": (["gene_a", "gene_b", "support"], _orthologs),
    "posterior": (_SPACE, _posterior),
    "depths": (["depth", "visited", "whole", "mass", "cumulative_mass", "error"], _depths),
    "roots": (["node", "gene_a", "gene_b"], _roots),
    "rejected": (["weak_edges", "source"], _rejected),
    "accuracy": (["event", "true", "inferred", "correct", "precision", "sensitivity"], _accuracy),
}
