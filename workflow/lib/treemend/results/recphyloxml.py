"""Write reconciliations as RecPhyloXML (Duchemin et al. 2018)."""

from collections.abc import Iterator

import numpy as np

from treemend.io.numbers import formatted
from treemend.native.arrays import Ints, wide
from treemend.native.jit import kernel
from treemend.reconcile.contents import written_kinds
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    MOVED,
    NODE,
    SPECIATION,
    SPECIATION_LOSS,
    TARGET,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
)
from treemend.results.gene_nodes import node_names
from treemend.results.markup import xml_text, xml_texts
from treemend.trees.species import SpeciesTree
from treemend.trees.traversal import children_of

_ELEMENTS = {LEAF: "leaf", SPECIATION: "speciation", DUPLICATION: "duplication", TRANSFER: "branchingOut"}
_ELEMENTS |= {SPECIATION_LOSS: "speciation", TRANSFER_LOSS: "branchingOut"}
_END, _CONFIDENCE = "</clade>\n", ' confidence="%.6f"'
_PROPERTY = '<property ref="treemend:%s" datatype="xsd:%s" applies_to="node">%s</property>'
_MISSING = _PROPERTY % ("missing", "boolean", "true")
_KINDS = _PROPERTY % ("replacing", "double", "{:.3f}") + _PROPERTY % ("unsampled", "double", "{:.3f}")
_POLYPLOIDY = _PROPERTY % ("polyploidy", "string", "{}")
_SORTED = {
    SPECIATION: _PROPERTY % ("sorting", "boolean", "true"),
    DUPLICATION: _PROPERTY % ("arose_in", "string", "{}"),
}


class RecPhyloXml:
    """Clades are not indented: a deep tree would be mostly spaces."""

    def __init__(self, species: SpeciesTree) -> None:
        self.species, self._species = species, list(map(xml_text, species.names))
        clades = "".join(self._species_clades(species)).replace("<clade>", '<clade xmlns="http://www.phyloxml.org">', 1)
        self._head = (
            '<?xml version="1.0" encoding="UTF-8"?>\n<recPhylo xmlns="http://www.recg.org">\n<spTree>\n'
            '<phylogeny xmlns="http://www.recspeciestreexml.org" rooted="true">\n'
            f"{clades}</phylogeny>\n</spTree>\n<recGeneTree>\n"
            '<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">\n'
        )

    def format(self, family: str, history: Reconciliation) -> str:
        clades = "".join(self._gene_clades(history))
        return f"{self._head}<name>{xml_text(family)}</name>\n{clades}</phylogeny>\n</recGeneTree>\n</recPhylo>\n"

    def _species_clades(self, species: SpeciesTree) -> Iterator[str]:
        stack = [species.tree.root]
        while stack:
            if (node := stack.pop()) < 0:
                yield _END
            else:
                yield f"<clade><name>{self._species[node]}</name>\n"
                stack += [-1, *(child for child in species.children[node, ::-1] if child >= 0)]

    def _gene_clades(self, history: Reconciliation) -> Iterator[str]:
        """An event on an edge is a clade of its own, whose other child is the loss.

        The viewer thirdkind wants the species as an event's first attribute, and no confidence on a leaf.
        """
        tree, events, species = history.tree, history.events.tolist(), self._species
        names = xml_texts(node_names(tree))
        lengths = formatted("<branch_length>%.8g</branch_length>", tree.length.tolist())
        confidence = formatted(_CONFIDENCE, history.support.tolist())
        of_loss = formatted(_CONFIDENCE, history.loss_support.tolist()) if history.averages else confidence
        kinds = {row: _KINDS.format(*chances) for row, chances in written_kinds(history).items()}
        doubled = {row: _POLYPLOIDY.format(species[branch]) for row, branch in history.polyploid_rows.items()}
        for row, arrival, ended in _clade_order(tree.parent, history.events).tolist():
            kind, node, where, target, _, _ = events[row]
            came = f'<transferBack destinationSpecies="{species[arrival]}"/>' if arrival >= 0 else ""
            own = f'{came}<{_ELEMENTS[kind]} speciesLocation="{species[where]}"{confidence[row] * (kind != LEAF)}/>'
            if kind <= TRANSFER:
                note = kinds.get(row, "") if target < 0 or kind == TRANSFER else _SORTED[kind].format(species[target])
                start = f"<clade><name>{names[node]}</name>{lengths[node]}"
                yield f"{start}<eventsRec>{own}</eventsRec>{note}{doubled.get(row, '')}\n{_END * ended}"
            else:
                lost = target if kind == SPECIATION_LOSS else where
                note = _MISSING * (lost in history.incomplete)
                yield (
                    f"<clade><name>edge{row}</name><eventsRec>{own}</eventsRec>"
                    f"{kinds.get(row, '')}{doubled.get(row, '')}\n"
                    "<clade><name>loss</name>"
                    f'<eventsRec><loss speciesLocation="{species[lost]}"{of_loss[row]}/></eventsRec>{note}{_END}'
                )


@kernel
def _clade_order(parent: Ints, events: Ints) -> Ints:
    """The events depth first: each one's row, where its lineage was sent or -1, and how many clades it ends."""
    children, first_row = children_of(parent), np.empty(len(parent), np.int32)
    for row in range(len(events) - 1, -1, -1):
        first_row[events[row, NODE]] = row
    order, stack = np.empty((len(events), 3), np.int32), [(0, -1, 1)]
    for at in range(len(events)):
        row, arrival, ended = stack.pop()
        kind, node, target = events[row, KIND], events[row, NODE], wide(events[row, TARGET])
        order[at, 0], order[at, 1], order[at, 2] = row, arrival, ended if kind == LEAF else 0
        if kind > TRANSFER:
            stack.append((row + 1, target if kind == TRANSFER_LOSS else -1, ended + 1))
        elif kind != LEAF:
            for side in (1, 0):
                child = children[node, side]
                is_sent = kind == TRANSFER and child == events[row, MOVED]
                stack.append((wide(first_row[child]), target if is_sent else -1, 1 + side * ended))
    return order
