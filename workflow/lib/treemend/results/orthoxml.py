"""Orthogroups, as OrthoXML."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treemend import __version__
from treemend.io.whole import whole
from treemend.native.arrays import Ints
from treemend.native.jit import kernel
from treemend.results.markup import xml_text, xml_texts
from treemend.results.subject import Subject
from treemend.trees.species import SpeciesTree


@kernel
def _in_order(groups: Ints, species: Ints, above: Ints) -> tuple[Ints, Ints, Ints]:
    """The genes, sorted by their keys. For each but the last: how many keys it shares with the next, and their level.

    A gene's keys are its group at the root, the next species node on its way, its group there, and so on to itself.
    """
    genes, width = len(species), 2 * len(groups) + 1
    keys, order, other = np.empty((genes, width), np.int32), np.empty(genes, np.int32), np.empty(genes, np.int32)
    for gene in range(genes):
        order[gene] = gene
        for at in range(width):
            if at % 2:
                keys[gene, at] = above[species[gene], at // 2 + 1] + 1
            else:
                keys[gene, at] = groups[at // 2, gene] if at < width - 1 and groups[at // 2, gene] >= 0 else gene
    for at in range(width - 1, -1, -1):  # A counting sort by each key, from the last
        start = np.zeros(max(genes, len(above)) + 2, np.int32)
        for gene in range(genes):
            start[keys[gene, at] + 1] += 1
        for key in range(1, len(start)):
            start[key] += start[key - 1]
        for one in order:
            other[start[keys[one, at]]] = one
            start[keys[one, at]] += 1
        order, other = other, order
    shared, levels = np.zeros(genes - 1, np.int32), np.empty(genes - 1, np.int32)
    for at in range(genes - 1):
        while keys[order[at], shared[at]] == keys[order[at + 1], shared[at]]:
            shared[at] += 1
        levels[at] = above[species[order[at]], shared[at] // 2]
    return order, shared, levels


class FamilyGroups(NamedTuple):
    species: Ints  # Of each gene
    genes: list[str]
    lines: list[str]  # One for each group, with fields for its number and for those of the genes


class OrthoXml:
    """A group needs two members there, so one is written only at the levels where it branches.

    pyHam takes no paralogGroup at the top, so the members of such a one stand by themselves.
    """

    def __init__(self, species: SpeciesTree) -> None:
        self.species, self.names = species, list(map(xml_text, species.names))
        self.genes: list[list[str]] = [[] for _ in range(species.tree.leaves)]
        self.groups, self.count = list[str](), 0

    def groups_of(self, subject: Subject) -> FamilyGroups:
        """All that does not depend on the families before it."""
        history = subject.outcome.reconciliation
        assert history is not None
        family = f'<property name="family" value="{_literal(xml_text(subject.outcome.name))}"/>'
        order, shared, levels = _in_order(subject.groups, history.gene_species, subject.species.levels.above)
        lines = self._nested(order.tolist(), shared.tolist(), levels.tolist(), family)
        return FamilyGroups(history.gene_species, xml_texts(history.tree.names), [*lines])

    def add(self, family: FamilyGroups) -> None:
        numbers = range(self.count + 1, self.count + 1 + len(family.genes))
        for number, owner, name in zip(numbers, family.species.tolist(), family.genes, strict=True):
            self.genes[owner].append(f'<gene id="{number}" geneId="{name}"/>\n')
        self.count += len(numbers)
        for line in family.lines:
            self.groups.append(line.format(*numbers, group=len(self.groups) + 1))

    def _nested(self, genes: list[int], shared: list[int], levels: list[int], family: str) -> Iterator[str]:
        """Neighbours that share an odd number of keys part by species, and others by duplication or transfer."""
        open_groups, last = [_Group(0, 0, [])], _Group(-1, genes[0], [])
        for keys, level, gene in zip([*shared, 0], [*levels, 0], [*genes[1:], 0], strict=True):
            while open_groups[-1].keys > keys:
                open_groups[-1].members.append(last)
                last = open_groups.pop()
            if open_groups[-1].keys < keys:
                open_groups.append(_Group(keys, level, []))
            open_groups[-1].members.append(last)
            last = _Group(-1, gene, [])
        tops = open_groups[0].members
        for top in tops:
            if top.keys % 2 == 0:
                tops += top.members
            elif top.keys > 0:
                yield self._text(top, ' id="{group}"', family)

    def _text(self, top: "_Group", name: str, family: str) -> str:
        parts, stack = [], list[_Group | str]([top])
        while stack:
            if isinstance(group := stack.pop(), str):
                parts.append(group)
            elif group.keys < 0:
                parts.append(f'<geneRef id="{{{group.number}}}"/>')
            elif group.keys % 2:
                level = f'<property name="TaxRange" value="{_literal(self.names[group.number])}"/>'
                parts.append(f'<orthologGroup{name} taxonId="{group.number}">{level}{family}')
                stack += ["</orthologGroup>", *group.members[::-1]]
                name = family = ""
            else:
                parts.append("<paralogGroup>")
                stack += ["</paralogGroup>", *group.members[::-1]]
        return "".join(parts) + "\n"

    def write(self, path: Path) -> None:
        with whole(path) as partial, partial.open("w", encoding="utf-8") as file:
            file.write('<?xml version="1.0" encoding="UTF-8"?>\n<orthoXML xmlns="http://orthoXML.org/2011/" ')
            file.write(f'version="0.5" origin="treemend" originVersion="{__version__}">\n')
            for number, genes in enumerate(self.genes):
                start = f'<species name="{self.names[number]}" NCBITaxId="0" taxonId="{number}">'
                lines = [
                    f'{start}<database name="input" version="1"><genes>\n',
                    *genes,
                    "</genes></database></species>\n",
                ]
                file.writelines(lines if genes else [])
            file.writelines(
                ["<taxonomy>", *self._taxa(), "</taxonomy>\n<groups>\n", *self.groups, "</groups>\n</orthoXML>\n"]
            )

    def _taxa(self) -> Iterator[str]:
        stack = [self.species.tree.root]
        while stack:
            if (node := stack.pop()) < 0:
                yield "</taxon>"
            else:
                yield f'<taxon id="{node}" name="{self.names[node]}">'
                stack += [-1, *(child for child in self.species.children[node, ::-1].tolist() if child >= 0)]


class _Group(NamedTuple):
    keys: int  # How many its members share, or -1 for a gene
    number: int  # Of its level, or of the gene
    members: list["_Group"]


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
