"""Find the family that each file of a further key belongs to."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache
from typing import TypeVar

from treemend.io.finding.family_names import core, name_parts
from treemend.io.finding.genes_in import Genes, are_its_own
from treemend.io.formats.names import NameIndex

Mark = TypeVar("Mark", bound=Hashable)
GenesByName = Callable[[str], Genes]


def partners(
    files: Sequence[str], families: Sequence[str], genes: tuple[GenesByName, GenesByName] | None
) -> dict[str, str]:
    """By the name of a file, its family: by the whole name, then by a part of it, then by the genes alone.

    `genes` gives those of a file and those of a family. Without it, names must do.
    """
    index, known = NameIndex(families), set(files)
    found = {name: families[at] for name in files if (at := index.find(name)) is not None}
    found = {name: family for name, family in found.items() if name == family or family not in known}
    if len(found) in (len(files), len(families)):
        return found
    of_file, of_family = map(cache, genes or (lambda _: frozenset(), lambda _: frozenset()))
    taken, has_exact = dict.fromkeys(found.values()), bool(found)

    def are_alike(name: str, family: str, is_named_alike: bool) -> bool:
        """A file may lack a few of its family's genes. That family then fails, and is not counted twice."""
        shared = of_file(name) & of_family(family)
        if 2 * len(shared) <= len(of_file(name) | of_family(family)):
            return False
        others = [other for other in families[:: 1 + len(families) // 100] if other != family]
        return is_named_alike or len(files) == len(families) == 1 or are_its_own(shared, others, of_family)

    def left() -> tuple[list[str], list[str]]:
        return [name for name in files if name not in found], [family for family in families if family not in taken]

    for name, family in _sole_holders(*left(), name_parts, name_parts):
        is_pair = not genes or core(name).casefold() == core(family).casefold()
        if name not in found and family not in taken and (is_pair or are_alike(name, family, not has_exact)):
            found[name], taken[family] = family, None
    if genes and all(left()):
        pairs = _sole_holders(*left(), lambda name: [of_file(name)], lambda family: [of_family(family)])
        found |= {name: family for name, family in pairs if are_alike(name, family, False)}
    return found


def _sole_holders(
    files: list[str],
    families: list[str],
    of_file: Callable[[str], Iterable[Mark]],
    of_family: Callable[[str], Iterable[Mark]],
) -> list[tuple[str, str]]:
    """The pairs that have a mark which no other file and no other family has, those with the longest marks first."""
    holders = defaultdict[Mark, tuple[list[str], list[str]]](lambda: ([], []))
    for side, (names, marks) in enumerate([(files, of_file), (families, of_family)]):
        for name in names:
            for mark in marks(name):
                holders[mark][side].append(name)
    pairs = [(-len(str(mark)), a[0], b[0]) for mark, (a, b) in holders.items() if len(a) == len(b) == 1]
    return [(name, family) for _, name, family in sorted(pairs)]


def shared_name(name: str, family: str) -> str:
    """What to call a family whose files are named differently."""
    return max({core(name), core(family)} & name_parts(name) & name_parts(family), key=len, default=family)
