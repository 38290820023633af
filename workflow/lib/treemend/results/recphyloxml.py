"""Write reconciliations as RecPhyloXML (Duchemin et al. 2018)."""

import math
from collections.abc import Iterator

from treemend.reconcile.record import (
    DUPLICATION,
    LEAF,
    NODE,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
)
from treemend.results.gene_nodes import GeneNodes
from treemend.results.markup import xml_text
from treemend.trees.species import SpeciesTree

_ELEMENTS = {LEAF: "leaf", SPECIATION: "speciation", DUPLICATION: "duplication", TRANSFER: "branchingOut"}
_ELEMENTS |= {SPECIATION_LOSS: "speciation", TRANSFER_LOSS: "branchingOut"}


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
                yield "</clade>\n"
            else:
                yield f"<clade><name>{self._species[node]}</name>\n"
                stack += [-1, *(child for child in species.children[node, ::-1] if child >= 0)]

    def _gene_clades(self, history: Reconciliation) -> Iterator[str]:
        """An event on an edge is a clade of its own, whose other child is the loss."""
        nodes, events, lengths = GeneNodes(history.tree), history.events.tolist(), history.tree.length.tolist()
        confidence = ["" if math.isnan(value) else f' confidence="{value:.6f}"' for value in history.support.tolist()]
        first_row = {event[NODE]: row for row, event in reversed(list(enumerate(events)))}
        stack: list[tuple[int, int] | None] = [(0, -1)]  # A row, and the species that its lineage was transferred to
        while stack:
            if (item := stack.pop()) is None:
                yield "</clade>\n"
                continue
            row, arrival = item
            kind, node, species, target, moved, _ = events[row]
            yield f"<clade><name>{xml_text(nodes.names[node]) if kind <= TRANSFER else f'edge{row}'}</name>"
            if kind <= TRANSFER and not math.isnan(lengths[node]):
                yield f"<branch_length>{lengths[node]:.8g}</branch_length>"
            came = f'<transferBack destinationSpecies="{self._species[arrival]}"/>' if arrival >= 0 else ""
            own = f'<{_ELEMENTS[kind]} speciesLocation="{self._species[species]}"{confidence[row]}/>'
            yield f"<eventsRec>{came}{own}</eventsRec>\n"
            stack.append(None)
            if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
                lost = self._species[target if kind == SPECIATION_LOSS else species]
                loss = f'<loss speciesLocation="{lost}"{confidence[row]}/>'
                yield f"<clade><name>loss</name><eventsRec>{loss}</eventsRec></clade>\n"
                stack.append((row + 1, target if kind == TRANSFER_LOSS else -1))
            elif kind != LEAF:
                stack += [(first_row[child], target if child == moved else -1) for child in nodes.children[node][::-1]]
