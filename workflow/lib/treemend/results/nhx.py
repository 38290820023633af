"""Write a reconciled tree as NHX."""

import math
import re
from collections.abc import Collection

from treemend.io.newick_writer import format_newick
from treemend.reconcile.events import plain_events
from treemend.reconcile.record import DUPLICATION, LEAF, TRANSFER, Reconciliation
from treemend.results.gene_nodes import GeneNodes
from treemend.trees.species import SpeciesTree

_NOT_IN_TAGS = re.compile(r"""[][:=@,;()'"%]""")
_CHANGED = re.compile(r"\)(_*node\d+)[^[]*\[&&NHX[^]]*:C=Y")


class Nhx:
    def __init__(self, species: SpeciesTree) -> None:
        self._species = [_NOT_IN_TAGS.sub(lambda match: f"%{ord(match[0]):02X}", name) for name in species.names]

    def format(self, history: Reconciliation, changed: Collection[int]) -> str:
        tree, names = history.tree, self._species
        tags: list[dict[str, object]] = [{} for _ in range(tree.size)]
        for (kind, node, where, *_), support in zip(history.events.tolist(), history.support.tolist(), strict=True):
            if kind <= TRANSFER:
                tags[node]["S"] = names[where]
            if LEAF < kind <= TRANSFER:
                tags[node] |= {"D": "NY"[kind == DUPLICATION], "T": "NY"[kind == TRANSFER]}
                tags[node] |= {} if math.isnan(support) else {"P": f"{support:.3g}"}
                tags[node] |= {} if math.isnan(tree.support[node]) else {"B": round(tree.support[node])}
        for event in plain_events(history.events):
            if event.kind == "transfer":
                own = tags[event.moved]
                own["H"] = f"{own.get('H', 'Y')}@{names[event.species]}@{names[event.recipient]}"
            elif event.kind == "loss":
                own = tags[event.node]
                own["L"] = f"{own['L']}@{names[event.species]}" if "L" in own else names[event.species]
        for node in changed:
            tags[node]["C"] = "Y"
        comments = ["[&&NHX" + "".join(f":{key}={value}" for key, value in own.items()) + "]" for own in tags]
        return format_newick(tree, GeneNodes(tree).names, comments=comments)


def changed_nodes(nhx: str) -> set[str]:
    return set(_CHANGED.findall(nhx))
