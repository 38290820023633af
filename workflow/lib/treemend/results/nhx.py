"""Write a reconciled tree as NHX."""

import re
from collections.abc import Collection

from treemend.io.formats.newick_writer import format_newick
from treemend.io.numbers import formatted
from treemend.reconcile.contents import written_kinds
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    MOVED,
    NODE,
    SPECIATION,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
)
from treemend.results.gene_nodes import node_names
from treemend.trees.species import SpeciesTree

_NOT_IN_TAGS = re.compile(r"""[][:=@,;()'"%]""")
_KINDS = {SPECIATION: ":D=N:T=N", DUPLICATION: ":D=Y:T=N", TRANSFER: ":D=N:T=Y"}
_CHANGED = re.compile(r"\)(_*node\d+)[^[]*\[&&NHX[^]]*:C=Y")


class Nhx:
    def __init__(self, species: SpeciesTree) -> None:
        self._species = [_NOT_IN_TAGS.sub(lambda match: f"%{ord(match[0]):02X}", name) for name in species.names]

    def format(self, history: Reconciliation, changed: Collection[int]) -> str:
        tree, names, changed = history.tree, self._species, set(changed)
        first_lost = set()  # The tags of an edge come in the order of its events.
        sure = formatted(":P=%.3g", history.support.tolist())
        edges = formatted(":B=%.0f", tree.support.tolist())
        tags, moves, losses, gaps, kinds = ([""] * tree.size for _ in range(5))
        for row, (kind, node, where, target, moved, _) in enumerate(history.events.tolist()):
            if kind <= TRANSFER:
                tags[node] = (
                    f":S={names[where]}{_KINDS[kind]}{sure[row]}{edges[node]}" if kind else f":S={names[where]}"
                )
            if kind < TRANSFER and target >= 0:
                tags[node] += ":I=Y" if kind == SPECIATION else f":A={names[target]}"
            if kind in (TRANSFER, TRANSFER_LOSS):
                moves[moved] = f"{moves[moved] or ':H=Y'}@{names[where]}@{names[target]}"
            if kind > TRANSFER and (lost := where if kind == TRANSFER_LOSS else target) in history.incomplete:
                gaps[node] += f"{'@' if gaps[node] else ':M='}{names[lost]}"
            elif kind > TRANSFER:
                losses[node] += f"{'@' if losses[node] else ':L='}{names[lost]}"
                if not moves[node]:
                    first_lost.add(node)
        for row, (replacing, unsampled) in written_kinds(history).items():  # Of the last transfer on an edge
            kinds[history.events[row, MOVED]] = f":R={replacing:.2f}:U={unsampled:.2f}"
        for row, branch in history.polyploid_rows.items():
            if history.events[row, KIND] == DUPLICATION:
                tags[history.events[row, NODE]] += f":W={names[branch]}"
            else:
                kinds[history.events[row, MOVED]] = f":X={names[branch]}"
        comments = [
            f"[&&NHX{own}{lost + moved if node in first_lost else moved + lost}{gap}{how}{':C=Y' * (node in changed)}]"
            for node, (own, moved, lost, gap, how) in enumerate(zip(tags, moves, losses, gaps, kinds, strict=True))
        ]
        return format_newick(tree, node_names(tree), comments=comments)


def changed_nodes(nhx: str) -> set[str]:
    return set(_CHANGED.findall(nhx))
