"""Find the families behind an input key. Files that are of one family are put together, by their names and genes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from treemend.errors import InputError, listing
from treemend.io.finding.family_names import STOCKHOLM, core, family_name, name_parts
from treemend.io.finding.file_kinds import MAPS, SAMPLES, SEQUENCES, SURELY_A_SAMPLE, TREES
from treemend.io.finding.folders import files_of, named_by_folder
from treemend.io.finding.genes_in import Genes, are_its_own, genes_of_sequences, genes_of_tree
from treemend.io.finding.sources import Source, trees_in
from treemend.io.formats.alignment import read_alignment
from treemend.io.formats.sequence_files import alignment_names, split_alignments
from treemend.io.formats.supports import may_have_supports
from treemend.io.text import read_text

_MOST_FILES = 16  # Of one family, under one key
_BEST_TREES = [r"\.support(FBP)?(\.gz)?$", r"\.supportTBE", r"\.support", r"\.treefile$", r"^RAxML_bipartitions\."]
_BEST_TREES += ["bestTree", r"\.nhx\.emf", ""]
_OFTEN_MANY = re.compile(rf"\.(?:{STOCKHOLM}|emf)(?:\.gz)?$", re.IGNORECASE)


def find_trees(pattern: str, key: str, species_tree: Path | None = None) -> dict[str, Source]:
    names = named_by_folder(files_of(pattern, key, TREES, species_tree), lambda path: genes_of_tree(Source(path)))
    files = {path: list(trees_in(path, name)) for path, name in names.items()}
    singles = [trees[0] for trees in files.values() if len(trees) == 1]
    by_genes = defaultdict[Genes, list[tuple[str, Source]]](list)
    for single in singles if len(singles) < len(files) else []:
        by_genes[genes_of_tree(single[1])].append(single)
    found = [
        pair for path, own in files.items() if len(own) == 1 or _is_new(names[path], own, by_genes) for pair in own
    ]
    return {name: _chosen(name, own, _tree_rank, genes_of_tree) for name, own in _grouped(found, genes_of_tree).items()}


def _is_new(name: str, trees: list[tuple[str, Source]], singles: Mapping[Genes, list[tuple[str, Source]]]) -> bool:
    """Whether a file of many trees is neither a family's bootstraps nor the other files' trees put together."""
    first, last = ends = trees[0][1], trees[-1][1]
    if all(
        any(
            core(other) == core(name) or single.content == end.content
            for other, single in singles.get(genes_of_tree(end), [])
        )
        for end in ends
    ):
        return False
    if SURELY_A_SAMPLE.search(first.path.name) and genes_of_tree(first) == genes_of_tree(last):
        raise InputError(
            f"{first.path}: holds a sample of one family's trees. Give it as `tree_samples`, or end its name in .nwk "
            "to have each tree reconciled."
        )
    return True


def find_alignments(pattern: str, key: str) -> dict[str, Source]:
    """Of a family's several files, the aligned one with the longest name is taken to be the latest."""
    names = named_by_folder(files_of(pattern, key, SEQUENCES), lambda path: genes_of_sequences(Source(path)))
    found = (pair for path, name in names.items() for pair in _alignments_in(path, name, is_alone=len(names) == 1))
    groups = _grouped(found, genes_of_sequences)
    return {name: _chosen(name, own, _alignment_rank, genes_of_sequences) for name, own in groups.items()}


def _alignments_in(path: Path, stem: str, is_alone: bool) -> list[tuple[str, Source]]:
    """Of thousands of files, only those of formats that often hold many alignments are read this early."""
    try:
        pieces = split_alignments(read_text(path)) if is_alone or _OFTEN_MANY.search(path.name) else []
    except InputError:
        if is_alone:
            raise
        pieces = []  # Its family will fail alone.
    if len(pieces) < 2:
        return [(stem, Source(path))]
    return [(name, Source(path, pieces[at], at + 1)) for at, name in enumerate(alignment_names(pieces, stem))]


def find_maps(pattern: str, key: str) -> dict[str, Source]:
    names = named_by_folder(files_of(pattern, key, MAPS), lambda path: path.parent)
    groups = _grouped(((name, Source(path)) for path, name in names.items()), lambda _: frozenset())
    return {name: own[0] if len(own) == 1 else _ambiguous(name, own) for name, own in groups.items()}


def find_samples(pattern: str, key: str, species_tree: Path | None = None) -> dict[str, tuple[Source, ...]]:
    """A family may have several files, as from the runs of a Markov chain. Trees are taken before ALE's counts."""
    names = files_of(pattern, key, SAMPLES, species_tree)
    names = {path: name for path, name in names.items() if not re.search(r"\.(con|mcc)\.tree?$", path.name)}
    names = named_by_folder(names, lambda path: genes_of_tree(Source(path)))
    groups = _grouped(((name, Source(path)) for path, name in names.items()), genes_of_tree, are_chains=True)
    return {name: tuple([one for one in own if ".ale" not in one.path.suffixes] or own) for name, own in groups.items()}


def _grouped(
    found: Iterable[tuple[str, Source]], genes_of: Callable[[Source], Genes], are_chains: bool = False
) -> dict[str, list[Source]]:
    """Names that share a part which no other has are one family's if their files have the same genes.

    The names must differ by known affixes, unless no other family has those genes.
    """
    by_name, holders, renamed = (
        defaultdict[str, list[Source]](list),
        defaultdict[str, list[str]](list),
        dict[str, str](),
    )
    for name, source in found:
        by_name[name].append(source)
    whole_files = [name for name, sources in by_name.items() if not sources[0].position]
    for name in whole_files:
        for part in name_parts(name):
            holders[part].append(name)
    genes = cache(lambda name: genes_of(by_name[name][0]))
    shared = [
        (part, names) for part, names in holders.items() if len(names) > 1 and len({*map(core, names)}) <= _MOST_FILES
    ]
    for part, names in sorted(shared, key=lambda pair: (-len(pair[1]), -len(pair[0]), pair[0])):
        is_free = renamed.keys().isdisjoint(names) and (part in names or part not in by_name)
        if is_free and (own := genes(names[0])) and all(genes(name) == own for name in names[1:]):
            some = [name for name in whole_files[:: 1 + len(whole_files) // 100] if name not in names]
            is_alone = are_chains and len(names) == len(by_name) and re.search(r"\d", part)
            if {*map(core, names)} == {part} or is_alone or are_its_own(own, some, genes):
                renamed |= dict.fromkeys(names, part)
    groups = defaultdict[str, list[Source]](list)
    for name, sources in by_name.items():
        groups[renamed.get(name, name)] += sources
    return groups


def _tree_rank(source: Source) -> tuple[int, ...]:
    name = source.path.name
    known = next(at for at, pattern in enumerate(_BEST_TREES) if re.search(pattern, name))
    return name.endswith(".contree"), not may_have_supports(source.content or ""), known, len(family_name(source.path))


def _alignment_rank(source: Source) -> tuple[int, ...]:
    """Of MACSE's two files, the proteins are taken."""
    name = family_name(source.path)
    with suppress(InputError):
        read_alignment(source.text())
        return False, -len(name), not name.endswith("_AA")
    return True, -len(name), not name.endswith("_AA")


def _chosen(
    name: str, sources: list[Source], rank: Callable[[Source], tuple[int, ...]], genes_of: Callable[[Source], Genes]
) -> Source:
    if len(sources) == 1:
        return sources[0]
    best, *others = sorted(sources, key=rank)
    if rank(best) == rank(others[0]) or any(genes_of(one) not in (genes_of(best), frozenset()) for one in others):
        return _ambiguous(name, [best, *others])
    left = [one.path.name for one in others if family_name(one.path) != family_name(best.path)]
    return replace(best, note=f"of its files with the same genes, {listing(left)} went unused" * bool(left))


def _ambiguous(name: str, sources: list[Source]) -> Source:
    fault = f"{sources[0]} and {sources[1]} are both family '{name}'. Rename one, or choose files with a glob."
    return Source(sources[1].path, fault=fault)
