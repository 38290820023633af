"""The tables that have rows for each family. They are written as the families stream past."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.reconcile.events import plain_events
from treemend.reconcile.record import KIND, SPECIATION, event_keys
from treemend.results.gene_nodes import GeneNodes
from treemend.results.records import Outcome
from treemend.results.table import cell, line, share

FIGURES = ["genes", "cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "nrfd", "seconds"]
FIGURES += ["input_nrfd", "optimal_roots", "weak_edges", "p_value", "log_likelihood_lost", "optimal_reconciliations"]
FIGURES += ["root_support", "changed_edges", "columns"]
_EVENT = ["event", "species", "recipient", "node", "gene_a", "gene_b", "transferred", "support", "branch_support"]
_SPACE = ["reconciliations", "log_probability", "mpr_posterior", "depth", "best_posterior", "best_distance"]
_LEAST_ALTERNATIVE = 0.05


@dataclass(frozen=True)
class Subject:
    """An outcome, with what several tables need of it worked out once. Names are ready to be cells."""

    outcome: Outcome
    species: list[str]  # With an empty name for -1

    @cached_property
    def key(self) -> str:
        return f"{cell(self.outcome.name)}\t{self.outcome.method}\t"

    @cached_property
    def nodes(self) -> GeneNodes:
        assert self.outcome.tree is not None
        return GeneNodes(self.outcome.tree)

    @cached_property
    def names(self) -> list[str]:
        return [*map(cell, self.nodes.names), ""]

    @cached_property
    def branch_supports(self) -> list[str]:
        assert self.outcome.tree is not None
        return list(map(share, (self.outcome.tree.support / 100).tolist()))

    def place(self, node: int) -> str:
        first, last = self.nodes.spanning_genes(node)
        return f"{self.names[node]}\t{self.names[first]}\t{self.names[last]}"


def _families(subject: Subject) -> Iterator[str]:
    outcome = subject.outcome
    figures = outcome.figures | ({"seconds": round(outcome.seconds, 4)} if outcome.status == "ok" else {})
    message = "; ".join(dict.fromkeys(outcome.notes))
    yield subject.key + line([outcome.status, message, *map(figures.get, FIGURES)])


def _events(subject: Subject) -> Iterator[str]:
    if history := subject.outcome.reconciliation:
        yield from _event_lines(subject, history.events, history.support)


def _alternatives(subject: Subject) -> Iterator[str]:
    if (history := subject.outcome.reconciliation) and (shares := history.shares):
        shown = (shares.share >= _LEAST_ALTERNATIVE) & ~np.isin(event_keys(shares.events), event_keys(history.events))
        yield from _event_lines(subject, shares.events[shown][::-1], shares.share[shown][::-1])


def _event_lines(subject: Subject, events: Ints, support: Floats) -> Iterator[str]:
    key, species, names, supports = subject.key, subject.species, subject.names, list(map(share, support.tolist()))
    for kind, node, where, to, moved, row in plain_events(events):
        end = f"{names[moved]}\t{supports[row]}\t{subject.branch_supports[node]}"
        yield f"{key}{kind}\t{species[where]}\t{species[to]}\t{subject.place(node)}\t{end}\n"


def _orthologs(subject: Subject) -> Iterator[str]:
    if history := subject.outcome.reconciliation:
        nodes, shares = subject.nodes, history.shares
        genes = [subject.names[gene] for gene in nodes.order]
        support = shares.speciations(history.tree.size) if shares else np.full(history.tree.size, np.nan)
        for node, kind in enumerate(history.node_events[:, KIND].tolist()):
            if kind == SPECIATION:
                left, right = (genes[nodes.run(child)] for child in nodes.children[node])
                end = f"\t{share(support[node])}\n"
                for gene in left:
                    start = f"{subject.key}{gene}\t"
                    yield start + (end + start).join(right) + end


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
        yield f"{subject.key}{subject.place(node)}\n"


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
