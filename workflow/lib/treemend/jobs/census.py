"""What was seen of the families as they were read, and what users are told of it by `check` and by a run alike."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from treemend.errors import InputError, listing
from treemend.io.formats.names import NameIndex, folded
from treemend.io.schema import Config
from treemend.methods.method import Method
from treemend.methods.steps import STEPS
from treemend.native.arrays import Ints
from treemend.sequences.model_names import stand_in_notes

if TYPE_CHECKING:
    from treemend.jobs.family import Family

WARNING = "Warning: "  # Starts the lines about what is likely to make results wrong
_MOST_NOTES, _SOME_GENES, _SOME_FAMILIES = 10, 200, 20
_COUNTERS = re.compile(r"_*(?:[a-z]?\d{1,9}(?:_+|$))*")


class Seen(NamedTuple):
    """A family that could be read, without its trees and sequences."""

    name: str
    genes: str  # A line each, which is far smaller than a list
    species: Ints
    notes: tuple[str, ...]
    model: str | None
    is_dna: bool | None  # None without sequences

    @classmethod
    def of(cls, family: "Family") -> "Seen":
        is_dna = family.alignment.is_dna if family.alignment else None
        return cls(family.name, "\n".join(family.genes), family.species, family.notes, family.model, is_dna)


def remarks(families: Sequence[Seen], settings: Config) -> list[str]:
    """A line each, the gravest first. `settings` come from `Plan.for_remarks`."""
    species = settings["species"]
    found = [*_without_genes(families, species), *_shared_genes(families, species)] if families else []
    warnings = [WARNING + warning for warning in (*settings["warnings"], *found)]
    return [" ".join(line.splitlines()) for line in (*warnings, *_notes(families, settings), *settings["hints"])]


def _without_genes(families: Sequence[Seen], species: list[str]) -> Iterator[str]:
    counts = np.bincount(np.concatenate([family.species for family in families]), minlength=len(species))
    if empty := [species[at] for at in np.flatnonzero(counts == 0)]:
        yield (
            f"no family that could be read has a gene of {listing(empty)}. That counts as losses, which are false if "
            "the genes were just left out, and it raises the rates of loss. Check the spelling in the genes' names or "
            "map, or prune the species tree."
        )


def _shared_genes(families: Sequence[Seen], species: list[str]) -> Iterator[str]:
    """Genes are compared by hashes, so that millions take a second. One accession may be in several species."""
    owners = np.concatenate([family.species for family in families])
    keys = np.fromiter(map(hash, _genes(families)), np.int64, len(owners)) ^ owners
    order = np.argsort(keys, kind="stable")
    again = np.flatnonzero(np.diff(keys[order]) == 0)
    count = len(np.unique(keys[order[again]]))
    is_common = len(again) > 4 * count  # No slip puts the typical shared gene in so many families.
    if (
        not count
        or (is_common and 2 * len(again) > len(keys))
        or _are_numbered_by_family(families, species, (len(again) + count) / len(keys))
    ):
        return
    starts, index = np.cumsum([0, *(len(family.species) for family in families)]), NameIndex(species)

    def gene(at: int) -> tuple[str, str]:
        family = families[number := int(starts.searchsorted(at, "right")) - 1]
        return family.genes.split("\n")[at - starts[number]], family.name

    some = again[np.argsort(order[again])][:: 1 + len(again) // _SOME_GENES]
    pairs = ((*gene(first), gene(second)[1]) for first, second in order[np.c_[some, some + 1]])
    if real := [f"{name} (in {one} and {other})" for name, one, other in pairs if index.find(name) is None]:
        yield (
            f"{count:,} gene{' stands' if count == 1 else 's stand'} in two families or more, such as "
            f"{', '.join(real[:3])}. Each counts once for every family, which inflates the genomes and their events. "
            "Keep a gene in one family."
        )


def _are_numbered_by_family(families: Sequence[Seen], species: list[str], shared: float) -> bool:
    """Whether names such as HUMAN_1 start anew in each family. `shared` is the share of genes whose names recur."""
    is_counter = []
    for family in families[:: 1 + len(families) // _SOME_FAMILIES]:
        for name, owner in zip(family.genes.split("\n"), family.species.tolist(), strict=True):
            rest, most = folded(name).replace(folded(species[owner]), "", 1), 2 * len(family.species)
            is_counter.append(_COUNTERS.fullmatch(rest) and all(int(n) <= most for n in re.findall(r"\d+", rest)))
    return sum(map(bool, is_counter)) > 0.8 * len(is_counter) and (shared > 0.5 or len(families) > _SOME_FAMILIES)


def _genes(families: Iterable[Seen]) -> Iterator[str]:
    for family in families:
        yield from family.genes.split("\n")


@cache
def _model_notes(own: str | None, configured: str, is_dna: bool) -> list[str]:
    with suppress(InputError):  # An unknown model fails its family, which says so.
        return stand_in_notes(own, configured, is_dna)
    return []


def _notes(families: Sequence[Seen], settings: Config) -> Iterator[str]:
    methods = map(Method, settings["methods"])
    needy = [method.label for method in methods if any(STEPS[step].uses_sequences for step in method.steps)]
    skips, noted = (
        [f"it has no alignment, so `{label}` will skip it" for label in needy],
        defaultdict[str, list[str]](list),
    )
    for family in families:
        if family.is_dna is None:
            more = skips * (len(family.species) > 3)
        else:
            more = _model_notes(family.model, settings["substitution_model"], family.is_dna)
        for note in (*family.notes, *more):
            noted[note].append(family.name)
    by_count = sorted(noted.items(), key=lambda pair: -len(pair[1]))
    yield from (f"Note on {listing(names)}: {note}." for note, names in by_count[:_MOST_NOTES])
    if others := dict.fromkeys(name for _, names in by_count[_MOST_NOTES:] for name in names):
        yield f"Other notes are on {listing(others)}. A run gives them under `message` in families.tsv."
