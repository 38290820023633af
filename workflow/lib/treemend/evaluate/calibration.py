"""Whether things given a support of 0.9 are true nine times in ten."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from treemend.evaluate.events import places
from treemend.evaluate.truth import Truth
from treemend.native.arrays import Floats
from treemend.reconcile.averages import are_copies, orthology
from treemend.reconcile.contents import (
    GAINED,
    LOST,
    OF_REPLACING,
    OF_UNSAMPLED,
    ORIGINATIONS,
    PRESENCE,
    PROBABILITY,
    TRANSFERS,
)
from treemend.reconcile.events import EVENT_KINDS
from treemend.reconcile.orthogroups import Levels, memberships, orthogroups, with_parts
from treemend.reconcile.record import (
    KIND,
    MOVED,
    TARGET,
    Averages,
    Contents,
    Ohnologs,
    Reconciliation,
    joins_orthologs,
)
from treemend.trees.splits import clade_keys, distinct_inner_edges, matching_edges
from treemend.trees.traversal import lca_table
from treemend.trees.tree import Tree

SUBJECTS = (
    "branch",
    *EVENT_KINDS,
    "alternative",
    "ortholog",
    "root",
    "presence",
    "origination",
    "family_transfer",
    "orthogroup",
    "sorting",
    "replacing",
    "unsampled",
    "ohnolog",
    "subgenome",
    "family_gain",
    "family_loss",
)
BIN_EDGES = (0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.95, 0.99, 1)
_MOST_GENES, _MOST_PAIRS = 2000, 50  # For orthologs: one node of a large family would decide thousands of pairs.

Claims = tuple[str, Floats, object]  # A subject, supports, and whether each is true


def calibration(
    inferred: Reconciliation, root_support: float, true_tree: Tree, truth: Reconciliation | None, levels: Levels
) -> Floats:
    """For each of SUBJECTS and each bin: how many have a support, the sum of their supports, and how many are true."""
    tree, counts = inferred.tree, np.zeros((len(SUBJECTS), len(BIN_EDGES) - 1, 3))
    edges = distinct_inner_edges(tree)
    claims: list[Claims] = [("branch", tree.support[edges] / 100, (matching_edges(tree, true_tree) >= 0)[edges])]
    facts = Truth(truth, true_tree) if truth and inferred.shares else None
    claims += _events(inferred, facts) if facts else []
    if facts and truth and truth.contents and inferred.averages and inferred.contents:
        claims += [
            *_averages(inferred, inferred.averages, facts, levels),
            *_contents(inferred.contents, truth.contents),
        ]
        claims += _ohnologs(inferred.ohnologs, truth.ohnologs) if inferred.ohnologs else []
        claims.append(_memberships(inferred, inferred.averages, truth, levels))
        if tree.leaves > 2:
            is_true = clade_keys(tree)[-2] in clade_keys(true_tree)[true_tree.parent == true_tree.root]
            claims.append(("root", np.array([root_support]), [is_true]))
    subjects, support, true = zip(*claims, strict=True)
    subject = np.repeat([SUBJECTS.index(name) for name in subjects], [*map(len, support)])
    rows = np.column_stack([np.ones(len(subject)), np.concatenate(support), np.concatenate(true)])
    known = ~np.isnan(rows[:, 1])
    np.add.at(counts, (subject[known], np.digitize(rows[known, 1], BIN_EDGES[1:-1])), rows[known])
    return counts


def _events(inferred: Reconciliation, truth: Truth) -> Iterator[Claims]:
    """A duplication that sorting has carried off is known by its new copy and the branch in which that arose."""
    keys, judged = clade_keys(inferred.tree).tolist(), defaultdict[str, list[tuple[int, bool]]](list)
    for kind, found in places(inferred).items():
        for (clade, species, target), row in found:
            if kind == "duplication" and target >= 0:
                judged[kind].append((row, truth.has_copy(keys[inferred.events[row, MOVED]], target)))
            else:
                subject = "sorting" if kind == "speciation" and target >= 0 else kind
                judged[subject].append((row, truth.holds(kind, clade, species, target)))
    for subject, own in judged.items():
        rows, true = zip(*own, strict=True)
        yield subject, (inferred.loss_support if subject == "loss" else inferred.support)[[*rows]], true


def _averages(inferred: Reconciliation, averages: Averages, truth: Truth, levels: Levels) -> Iterator[Claims]:
    events, clade = averages.alternatives.events, averages.keys.tolist()
    is_known = (events[:, KIND] != EVENT_KINDS.index("duplication")) | (events[:, TARGET] < 0)
    true = [
        truth.holds(EVENT_KINDS[kind], clade[node if moved < 0 else moved], species, target)
        for kind, node, species, target, moved, _ in events[is_known].tolist()
    ]
    yield "alternative", averages.alternatives.share[is_known], true
    if inferred.tree.leaves <= _MOST_GENES:
        pairs = np.argwhere(np.triu(_are_orthologs(inferred), 1))
        pairs = pairs[:: 1 + len(pairs) // _MOST_PAIRS]
        written = tuple(pairs[~are_copies(pairs, inferred, levels)].T)
        support = orthology(averages, inferred.gene_species, levels)[written].astype(float).round(6)
        yield "ortholog", support, _are_orthologs(truth.history)[written]


def _memberships(inferred: Reconciliation, averages: Averages, truth: Reconciliation, levels: Levels) -> Claims:
    groups, events = orthogroups(inferred, levels), with_parts(truth)
    true = memberships(groups, events, np.array([[0, len(events)]]), truth.tree.size, truth.gene_species, levels)
    return "orthogroup", averages.membership[groups >= 0], true[groups >= 0]


def _ohnologs(said: Ohnologs, truth: Ohnologs | None) -> Iterator[Claims]:
    true, is_said = {*map(tuple, truth.pairs[truth.chance > 0].tolist())} if truth else set(), said.chance > 0
    yield "ohnolog", said.chance[is_said], [pair in true for pair in map(tuple, said.pairs[is_said].tolist())]
    for branch, chances in zip(said.hybrids[:, 0], said.second, strict=True):
        came = truth.second[truth.hybrids[:, 0] == branch].sum(axis=0) if truth else 0 * chances
        yield "subgenome", chances[chances > 0], came[chances > 0]


def _are_orthologs(history: Reconciliation) -> np.ndarray:
    genes = history.tree.leaves
    return joins_orthologs(history.node_events)[lca_table(history.tree.parent)[:genes, :genes]]


def _contents(contents: Contents, truth: Contents) -> Iterator[Claims]:
    columns = {"presence": PRESENCE, "origination": ORIGINATIONS, "family_gain": GAINED, "family_loss": LOST}
    true = np.zeros((max(contents.branches.max(), truth.branches.max()) + 1, truth.counts.shape[1]), bool)
    true[truth.branches[:, 0]] = truth.counts > 0
    for subject, column in columns.items():
        said = contents.counts[:, column] > 0
        yield subject, contents.counts[said, column].round(6), true[contents.branches[said, 0], column]
    rows, true_rows = (contents.pairs[:, None] == truth.pairs).all(axis=2).nonzero()
    yield (
        "family_transfer",
        contents.transfers[:, PROBABILITY].round(6),
        np.bincount(rows, minlength=len(contents.pairs)) > 0,
    )
    for subject, column in (("replacing", OF_REPLACING), ("unsampled", OF_UNSAMPLED)):  # Of the true transfers
        if contents.transfers[:, column].any():
            share = contents.transfers[rows, column] / contents.transfers[rows, TRANSFERS]
            yield subject, share.round(6), truth.transfers[true_rows, column] / truth.transfers[true_rows, TRANSFERS]
