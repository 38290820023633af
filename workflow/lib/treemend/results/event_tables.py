"""A family's rows of the tables of events, alternatives and orthologs."""

from collections.abc import Iterator

import numpy as np

from treemend.native.arrays import Ints
from treemend.reconcile.averages import LEAST_ALTERNATIVE, are_copies, orthology, spanning_genes
from treemend.reconcile.contents import has_transfer_kinds, transfer_kinds
from treemend.reconcile.events import EVENT_KINDS, LOSS, ROW, plain_events, plain_shares, plain_support, surety
from treemend.reconcile.record import KIND, MOVED, NODE, SPECIES, TARGET, Averages, Reconciliation, joins_orthologs
from treemend.results.number_lines import Words, number_lines
from treemend.results.subject import Nodes, Subject
from treemend.results.table import shares
from treemend.trees.traversal import children_of

_GENES_AT_ONCE = 100  # All pairs of a large family would not fit in memory.
_DUPLICATION, _TRANSFER = map(EVENT_KINDS.index, ("duplication", "transfer"))
_WORDS = (*EVENT_KINDS, "missing")


def event_lines(subject: Subject) -> Iterator[str]:
    if history := subject.outcome.reconciliation:
        plain = plain_events(history.events)
        given = shares((history.support_given_tree[plain[:, ROW]] * surety(history, plain)).tolist())
        support = shares(plain_support(history, plain).tolist()) if history.averages else given
        yield _lines(subject, subject.nodes, plain, support, given, _polyploid_cells(subject, history, plain))


def alternative_lines(subject: Subject) -> Iterator[str]:
    if not ((history := subject.outcome.reconciliation) and history.shares):
        return
    if averages := history.averages:
        plain, share = averages.alternatives.events[::-1].copy(), averages.alternatives.share[::-1]
        given = plain_shares(history.shares.events, history.shares.share).of(plain) * surety(history, plain)
        nodes = _with_other_clades(subject.nodes, averages, plain)
        yield _lines(subject, nodes, plain, shares(share.tolist()), shares(given.tolist()))
    elif len((others := history.shares.others(history.events, LEAST_ALTERNATIVE)).share):
        plain = plain_events(others.events[::-1].copy())
        support = shares(others.share[::-1][plain[:, ROW]].tolist())
        yield _lines(subject, subject.nodes, plain, support, support)


def _with_other_clades(nodes: Nodes, averages: Averages, plain: Ints) -> Nodes:
    """A clade that the written tree lacks has no name. A transfer is put above the clade that it moves."""
    is_moved, written = plain[:, MOVED] >= 0, len(nodes.places)
    plain[is_moved, NODE] = plain[is_moved, MOVED]
    blank = [""] * (len(averages.parts) - written)
    places = nodes.places + blank
    for clade in {*plain[plain[:, NODE] >= written, NODE].tolist()}:
        places[clade] = "\t".join(["", *(nodes.names[gene] for gene in spanning_genes(averages, clade))])
    return nodes._replace(names=nodes.names + blank, places=places, supports=nodes.supports + blank)


def _polyploid_cells(subject: Subject, history: Reconciliation, plain: Ints) -> list[str] | None:
    if not history.polyploid:
        return None
    is_gain, made = np.isin(plain[:, KIND], (_DUPLICATION, _TRANSFER)), history.polyploid_rows
    chances = shares(np.where(is_gain, history.polyploid.chance[plain[:, ROW]], np.nan).tolist())
    rows, names = np.where(is_gain, plain[:, ROW], -1).tolist(), subject.species.names
    return [f"{chance}\t{names[made.get(row, -1)]}" for chance, row in zip(chances, rows, strict=True)]


def _lines(
    subject: Subject,
    nodes: Nodes,
    plain: Ints,
    support: list[str],
    given: list[str],
    polyploid: list[str] | None = None,
) -> str:
    key, species, (names, places, branches, *_) = subject.key, subject.species.names, nodes
    is_sorted, recipient = (plain[:, KIND] < _TRANSFER) & (plain[:, TARGET] >= 0), plain[:, TARGET].copy()
    ends, recipient[is_sorted] = ["false\t\t\t"] * len(plain), -1
    for row in np.flatnonzero(is_sorted).tolist():
        ends[row] = f"false\t{species[plain[row, TARGET]]}\t\t" if plain[row, KIND] else "true\t\t\t"
    kinds, history = plain[:, KIND].copy(), subject.outcome.reconciliation
    if history and has_transfer_kinds(history):
        sent = np.flatnonzero(kinds == _TRANSFER)
        for row, chances in zip(
            sent.tolist(), transfer_kinds(history, plain[sent, SPECIES], plain[sent, TARGET]), strict=True
        ):
            ends[row] = "\t".join(["false", "", *shares(chances.tolist())])
    if history and history.incomplete:
        kinds[(kinds == LOSS) & np.isin(plain[:, SPECIES], [*history.incomplete])] = _WORDS.index("missing")
    return "".join(
        [
            f"{key}{_WORDS[kind]}\t{species[where]}\t{species[to]}\t{places[node]}\t{names[moved]}\t"
            f"{own}\t{branches[node]}\t{if_given}\t{end}\t{doubled}\n"
            for kind, node, where, moved, to, own, if_given, end, doubled in zip(
                kinds.tolist(),
                *plain[:, [NODE, SPECIES, MOVED]].T.tolist(),
                recipient.tolist(),
                support,
                given,
                ends,
                polyploid or ["\t"] * len(plain),
                strict=True,
            )
        ]
    )


def ortholog_lines(subject: Subject) -> Iterator[str]:
    if not (history := subject.outcome.reconciliation):
        return
    tree, names = history.tree, subject.nodes.names
    given = history.shares.speciations(tree.size) if history.shares else np.full(tree.size, np.nan)
    if history.averages:
        support, words = (
            orthology(history.averages, history.gene_species, subject.species.levels),
            Words.of(names[: tree.leaves]),
        )
        for node, left, right in _speciations(history, subject.nodes):
            pairs = np.column_stack([left.repeat(len(right)), np.tile(right, len(left))])
            pairs = pairs[~are_copies(pairs, history, subject.species.levels)]
            values = np.column_stack([support[pairs[:, 0], pairs[:, 1]], np.full(len(pairs), given[node])])
            yield number_lines(subject.key, words, pairs, values)
    else:
        supports = shares(given.tolist())
        for node, left, right in _speciations(history, subject.nodes):
            end, others = f"\t{supports[node]}\t{supports[node]}\n", [names[gene] for gene in right.tolist()]
            starts = [f"{subject.key}{names[gene]}\t" for gene in left.tolist()]
            yield "".join([start + (end + start).join(others) + end for start in starts])


def _speciations(history: Reconciliation, nodes: Nodes) -> Iterator[tuple[int, Ints, Ints]]:
    """Each written node that joins orthologs, with genes of its two sides."""
    children = children_of(history.tree.parent).tolist()
    for node in np.flatnonzero(joins_orthologs(history.node_events)).tolist():
        (start, stop), right = nodes.runs[children[node][0]], nodes.order[slice(*nodes.runs[children[node][1]])]
        for some in range(start, stop, _GENES_AT_ONCE):
            yield node, nodes.order[some : min(some + _GENES_AT_ONCE, stop)], right
