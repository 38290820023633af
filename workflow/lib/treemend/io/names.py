"""Find the species of each gene."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import translate

import numpy as np

from treemend.arrays import Ints
from treemend.errors import InputError, nearest

_SEPARATORS = r"_|@.:#/\s\-"

Lookup = Callable[[str], int | None]


class SpeciesIndex:
    """Looks a species up by name, forgiving letter case and space against underscore where that is unambiguous."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        counts = Counter(map(_folded, names))
        self._exact = {name: index for index, name in enumerate(names)}
        self._loose = {_folded(name): index for index, name in enumerate(names) if counts[_folded(name)] == 1}

    def find(self, name: str) -> int | None:
        found = self._exact.get(name)
        return self._loose.get(_folded(name)) if found is None else found


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "_")


@dataclass(frozen=True)
class NamingRule:
    """How all the genes of a data set name their species."""

    description: str
    index: SpeciesIndex
    lookup: Lookup

    def species_of(self, genes: Sequence[str], tags: Mapping[int, str]) -> Ints:
        """The species of each gene: by its NHX tag if that names one, else by the rule."""
        found = list(map(self.lookup, genes))
        for leaf, tag in tags.items():
            if (species := self.index.find(tag)) is not None:
                found[leaf] = species
        if None in found:
            leaf = found.index(None)
            others = f", nor for {found.count(None) - 1} more" if found.count(None) > 1 else ""
            raise InputError(
                f"no species found for gene '{genes[leaf]}'{others} ({self.description}). The nearest species is "
                f"'{nearest(tags.get(leaf, genes[leaf]), self.index.names)}'. "
                "Add the species to the species tree, or give the gene's species in `gene_map`."
            )
        return np.array(found, np.int32)


def starts_with_species(index: SpeciesIndex, genes: Sequence[str]) -> bool:
    """Whether at least as many of these names start with a species as end with one."""
    first, last = affix_rule(index, at_start=True).lookup, affix_rule(index, at_start=False).lookup
    return sum(first(gene) is not None for gene in genes) >= sum(last(gene) is not None for gene in genes)


def affix_rule(index: SpeciesIndex, at_start: bool) -> NamingRule:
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


def rule_from_map(index: SpeciesIndex, pairs: Sequence[tuple[str, str]]) -> NamingRule:
    """Look genes up in (gene, species) pairs. A gene with `*` is a pattern, and the first that matches wins."""
    exact = {gene: index.find(species) for gene, species in pairs if "*" not in gene}
    patterns = [(gene, index.find(species)) for gene, species in pairs if "*" in gene]
    matcher = re.compile("|".join(f"(?P<p{n}>{translate(gene)})" for n, (gene, _) in enumerate(patterns)) or "(?!)")

    def lookup(gene: str) -> int | None:
        if gene in exact:
            return exact[gene]
        match = matcher.match(gene)
        return patterns[int(str(match.lastgroup)[1:])][1] if match else None

    return NamingRule("species come from `gene_map`", index, lookup)
