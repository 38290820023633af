"""The tables that have rows for each family. They are written as the families stream past."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from treemend.pipeline.records import Outcome
from treemend.reconcile.record import KIND, SPECIATION
from treemend.report.events import GeneNodes, plain_events
from treemend.report.table import cell, line

FIGURES = ["genes", "cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "nrfd", "seconds"]
FIGURES += ["input_nrfd", "optimal_roots", "weak_edges", "p_value", "log_likelihood_lost"]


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
        key, species, names = subject.key, subject.species, subject.names
        for kind, node, where, recipient, moved, _ in plain_events(history):
            yield f"{key}{kind}\t{species[where]}\t{species[recipient]}\t{subject.place(node)}\t{names[moved]}\n"


def _orthologs(subject: Subject) -> Iterator[str]:
    if history := subject.outcome.reconciliation:
        nodes = subject.nodes
        genes = [subject.names[gene] for gene in nodes.order]
        for node, kind in enumerate(history.node_events[:, KIND].tolist()):
            if kind == SPECIATION:
                left, right = (genes[nodes.run(child)] for child in nodes.children[node])
                for gene in left:
                    start = f"{subject.key}{gene}\t"
                    yield start + f"\n{start}".join(right) + "\n"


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
    "events": (["event", "species", "recipient", "node", "gene_a", "gene_b", "transferred"], _events),
    "orthologs": (["gene_a", "gene_b"], _orthologs),
    "roots": (["node", "gene_a", "gene_b"], _roots),
    "rejected": (["weak_edges", "source"], _rejected),
    "accuracy": (["event", "true", "inferred", "correct", "precision", "sensitivity"], _accuracy),
}
