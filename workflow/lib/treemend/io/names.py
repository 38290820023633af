"""Match names, and find the species of each gene."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np

from treemend.errors import InputError, nearest
from treemend.native.arrays import Ints

_SEPARATORS = r"_|@.:#/\s\-"

Lookup = Callable[[str], int | None]


class NameIndex:
    """Looks a name up, forgiving letter case and space or dot against underscore where that is unambiguous."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self._exact = {name: index for index, name in enumerate(names)}

    def find(self, name: str) -> int | None:
        found = self._exact.get(name)
        return self._loose.get(_folded(name)) if found is None else found

    @cached_property
    def _loose(self) -> dict[str, int]:
        folded = list(map(_folded, self._exact))
        counts = Counter(folded)
        return {name: index for name, index in zip(folded, self._exact.values(), strict=True) if counts[name] == 1}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().replace(" ", "_").replace(".", "_")


@dataclass(frozen=True)
class NamingRule:
    """How all the genes of a data set name their species."""

    description: str
    index: NameIndex
    lookup: Lookup
    claims: Callable[[str], list[str]] | None = None  # The species that a map gives a gene

    def species_of(self, genes: Sequence[str], tags: Mapping[int, str], prune: bool = False) -> Ints:
        """The species of each gene: by its NHX tag if that names one, else by the rule. With `prune`, -1 for none."""
        found = list(map(self.lookup, genes))
        for leaf, tag in tags.items():
            if (species := self.index.find(tag)) is not None:
                found[leaf] = species
        if None in found and not (prune and found.count(None) < len(found)):
            leaf = found.index(None)
            raise self._refusal(genes[leaf], tags.get(leaf), found.count(None) - 1, prune)
        return np.array([-1 if species is None else species for species in found], np.int32)

    def _refusal(self, gene: str, tag: str | None, others: int, prune: bool) -> InputError:
        claimed = self.claims(gene) if self.claims else []
        if len(claimed) > 1:
            return InputError(f"`gene_map` puts gene '{gene}' in both {' and '.join(claimed[:2])}. Keep one line.")
        if claimed:
            how, remedy = f"`gene_map` gives '{claimed[0]}'", "Spell the species alike there and in the species tree"
        elif self.claims:
            how, remedy = "`gene_map` does not list it", "List every gene in `gene_map`"
        else:
            how, remedy = (
                self.description,
                "Spell the species as in the species tree, or list every gene in a `gene_map`",
            )
        meant = claimed[0] if claimed else tag
        alike = nearest(meant, self.index.names) if meant else _nearest_affix(gene, self.index.names)
        return InputError(
            f"no species found for gene '{gene}'{f', nor for {others} more' * bool(others)} ({how}). By spelling, the "
            f"nearest species is '{alike}'. {remedy}.{' `unknown_genes: prune` drops such genes.' * (not prune)}"
        )


def _nearest_affix(gene: str, species: Sequence[str]) -> str:
    """The species that looks most like the start or the end of a gene's name."""

    def likeness(name: str) -> float:
        ends = gene[: len(name)], gene[-len(name) :]
        return max(SequenceMatcher(None, _folded(name), _folded(end)).ratio() for end in ends)

    return max(species, key=likeness)


def starts_with_species(index: NameIndex, genes: Sequence[str]) -> bool:
    """Whether at least as many of these names start with a species as end with one."""
    first, last = affix_rule(index, at_start=True).lookup, affix_rule(index, at_start=False).lookup
    return sum(first(gene) is not None for gene in genes) >= sum(last(gene) is not None for gene in genes)


def affix_rule(index: NameIndex, at_start: bool) -> NamingRule:
    """Take the longest species name that reaches from one end of a gene's name to a separator."""
    word = f"[^{_SEPARATORS}]*"
    gaps = sorted({len(re.findall(f"[{_SEPARATORS}]", name)) for name in index.names}, reverse=True)
    affixes = [re.compile(word + f"[{_SEPARATORS}]{word}" * count).match for count in gaps]

    def lookup(gene: str) -> int | None:
        for affix in affixes:
            match = affix(gene if at_start else gene[::-1])
            if match and (found := index.find(match[0] if at_start else match[0][::-1])) is not None:
                return found
        return None

    return NamingRule(f"gene names {'start' if at_start else 'end'} with the species", index, lookup)


def rule_from_map(index: NameIndex, pairs: Sequence[tuple[str, str]]) -> NamingRule:
    """Look genes up in (gene, species) pairs. A gene with `*` is a pattern, and the first that matches wins."""
    first, rivals = dict[str, str](), dict[str, str]()
    for gene, species in pairs:
        if "*" not in gene and first.setdefault(gene, species) != species:
            rivals[gene] = species
    genes, patterns = NameIndex(list(first)), [pair for pair in pairs if "*" in pair[0]]
    choices = (f"(?P<p{n}>{'.*'.join(map(re.escape, gene.split('*')))})" for n, (gene, _) in enumerate(patterns))
    matcher = re.compile("|".join(choices) or "(?!)")

    def claims(gene: str) -> list[str]:
        if (at := genes.find(gene)) is not None:
            name = genes.names[at]
            return [first[name], rivals[name]] if name in rivals else [first[name]]
        match = matcher.fullmatch(gene)
        return [patterns[int(str(match.lastgroup)[1:])][1]] if match else []

    def lookup(gene: str) -> int | None:
        claimed = claims(gene)
        return index.find(claimed[0]) if len(claimed) == 1 else None

    return NamingRule("species come from `gene_map`", index, lookup, claims)
