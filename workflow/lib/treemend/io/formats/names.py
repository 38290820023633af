"""Match names, and find the species of each gene."""

import itertools
import re
import string
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np

from treemend.errors import InputError, nearest
from treemend.native.arrays import Ints

_SEPARATORS = re.escape(string.punctuation) + r"\s"
_UNDERSCORES = str.maketrans(dict.fromkeys(f"{string.punctuation} ", "_"))
_ALIGNERS_MARKS = re.compile(r"^_R_|/\d+-\d+$")

Lookup = Callable[[Sequence[str]], list[int | None]]  # From genes to species
Pairs = Sequence[tuple[str, str]]  # (gene, species)


class NameIndex:
    """Looks a name up, forgiving letter case, and an underscore for punctuation, where that is unambiguous."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self._exact = dict(zip(names, itertools.count()))

    def find(self, name: str) -> int | None:
        found = self._exact.get(name)
        if found is None and (found := self._by_case.get(_cased(name.rstrip("*")))) is None:
            return self._loose.get(folded(name))
        return found

    def find_all(self, names: Sequence[str]) -> list[int | None]:
        found = list(map(self._exact.get, names))
        return list(map(self.find, names)) if None in found else found

    @cached_property
    def _by_case(self) -> dict[str, int]:
        return self._unique(list(map(_cased, self._exact)))

    @cached_property
    def _loose(self) -> dict[str, int]:
        return self._unique(all_folded(list(self._exact)))

    def _unique(self, names: list[str]) -> dict[str, int]:
        counts = Counter(names)
        return {name: index for name, index in zip(names, self._exact.values(), strict=True) if counts[name] == 1}


def _cased(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().replace(" ", "_").replace(".", "_")


def folded(name: str) -> str:
    return _cased(name).translate(_UNDERSCORES)


def made_safe(name: str) -> str:
    """The same before and after IQ-TREE or raxml-ng has put an underscore for each byte that it dislikes."""
    return re.sub(rb"[^a-z0-9]", b"_", name.encode(errors="replace").lower()).decode()


def unmarked(name: str) -> str:
    """Without MAFFT's `_R_` for a sequence that it turned round, and HMMER's `/12-345` for the part that it aligned."""
    return _ALIGNERS_MARKS.sub("", name) or name


def all_folded(names: Sequence[str]) -> list[str]:
    return folded("\0".join(names)).split("\0") if names else []


@dataclass(frozen=True)
class NamingRule:
    """How all the genes of a data set name their species."""

    description: str
    index: NameIndex
    lookup: Lookup
    claims: Callable[[str], list[str]] | None = None  # The species that a map gives a gene
    taxa: Mapping[str, str] = field(default_factory=dict)  # Species by their taxon numbers

    def find(self, genes: Sequence[str]) -> list[int | None]:
        """By the rule alone."""
        found = self.lookup(genes)
        if None in found and (plain := list(map(unmarked, genes))) != list(genes):
            return [new if old is None else old for old, new in zip(found, self.lookup(plain), strict=True)]
        return found

    def species_of(
        self, genes: Sequence[str], tags: Mapping[int, str], prune: bool = False, taxa: Mapping[int, str] = {}
    ) -> Ints:
        """By a gene's tag, else by the rule, else by its taxon number. With `prune`, -1 for none."""
        found = self.find(genes)
        for leaf, number in taxa.items():
            if found[leaf] is None:
                found[leaf] = self.index.find(self.taxa.get(number, number))
        for leaf, tag in tags.items():
            named = (species for name in (tag, *tag.split("|")) if (species := self.index.find(name)) is not None)
            found[leaf] = next(named, found[leaf])
        if None in found and not (prune and found.count(None) < len(found)):
            leaf = found.index(None)
            raise self._refusal(genes[leaf], tags.get(leaf), found.count(None) - 1, prune)
        return np.array([-1 if one is None else one for one in found] if prune else found, np.int32)

    def _refusal(self, gene: str, tag: str | None, others: int, prune: bool) -> InputError:
        claimed = (self.claims(gene) or self.claims(unmarked(gene))) if self.claims else []
        tag = tag and tag.partition("|")[0]
        if len(claimed) > 1:
            return InputError(f"`gene_map` puts gene '{gene}' in both {' and '.join(claimed[:2])}. Keep one line.")
        if claimed:
            how, remedy = f"`gene_map` gives '{claimed[0]}'", "Spell the species alike there and in the species tree"
        elif self.claims:
            how, remedy = "`gene_map` does not list it", "List every gene in `gene_map`"
        else:
            how, remedy = (
                f"its file gives '{tag}'" if tag else self.description,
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
        return max(SequenceMatcher(None, folded(name), folded(end)).ratio() for end in ends)

    return max(species, key=likeness)


def starts_with_species(index: NameIndex, genes: Sequence[str]) -> bool:
    """Whether at least as many of these names start with a species as end with one."""
    first, last = affix_rule(index, at_start=True).find, affix_rule(index, at_start=False).find
    return first(genes).count(None) <= last(genes).count(None)


def affix_rule(index: NameIndex, at_start: bool) -> NamingRule:
    """Take the longest species name that reaches from one end of a gene's name to a separator."""
    word = f"[^\0{_SEPARATORS}]*"
    gaps = sorted({len(re.findall(f"[{_SEPARATORS}]", name)) for name in index.names}, reverse=True)
    # One match for each gene, in a text of all genes. It is empty for a name with too few words.
    affixes = [re.compile(f"(?:({word}{f'[{_SEPARATORS}]{word}' * count}))?[^\0]*\0").findall for count in gaps]

    def lookup(genes: Sequence[str]) -> list[int | None]:
        text, found = "\0".join(genes), list[int | None]()
        for affix in affixes if genes else []:
            own = index.find_all(
                affix(f"{text}\0") if at_start else [one[::-1] for one in affix(f"{text[::-1]}\0")[::-1]]
            )
            found = [new if old is None else old for old, new in zip(found, own, strict=True)] if found else own
            if None not in found:
                break
        return found

    return NamingRule(f"gene names {'start' if at_start else 'end'} with the species", index, lookup)


def rule_from_map(index: NameIndex, pairs: Pairs, fetch: Callable[[Sequence[str]], Pairs] | None = None) -> NamingRule:
    """Look genes up in pairs. A gene with `*` is a pattern, and the first that matches wins.

    With `fetch`, only the patterns are in `pairs`, and it gives all other pairs that some genes could match.
    """
    patterns, listed = [pair for pair in pairs if "*" in pair[0]], _Listed(pairs)
    choices = (f"(?P<p{n}>{'.*'.join(map(re.escape, gene.split('*')))})" for n, (gene, _) in enumerate(patterns))
    matcher = re.compile("|".join(choices) or "(?!)")

    def claims_in(known: _Listed, gene: str) -> list[str]:
        if claimed := known.claims(gene):
            return claimed
        match = matcher.fullmatch(gene)
        return [patterns[int(str(match.lastgroup)[1:])][1]] if match else []

    def claims(gene: str) -> list[str]:
        return claims_in(_Listed(fetch([gene])) if fetch else listed, gene)

    def lookup(genes: Sequence[str]) -> list[int | None]:
        known = _Listed(fetch(genes)) if fetch else listed
        if not known.rivals.keys().isdisjoint(genes) or "" in (claimed := [known.first.get(one, "") for one in genes]):
            claimed = [own[0] if len(own := claims_in(known, gene)) == 1 else "" for gene in genes]
        return index.find_all(claimed)

    return NamingRule("species come from `gene_map`", index, lookup, claims)


class _Listed:
    """The pairs that are not patterns."""

    def __init__(self, pairs: Pairs) -> None:
        self.first = dict(pair for pair in reversed(pairs) if "*" not in pair[0])
        repeated = pairs if len(self.first) < len(pairs) else []
        self.rivals: dict[str, dict[str, None]] = {}  # A gene's further species, in order
        for gene, species in repeated:
            if self.first.get(gene, species) != species:
                self.rivals.setdefault(gene, {})[species] = None

    @cached_property
    def _genes(self) -> NameIndex:
        return NameIndex(list(self.first))

    def claims(self, gene: str) -> list[str]:
        if gene not in self.first:
            if not self.first or (at := self._genes.find(gene)) is None:
                return []
            gene = self._genes.names[at]
        return [self.first[gene], *self.rivals.get(gene, ())]
