"""Tell apart the genes of a family that have one name."""

from collections import Counter, defaultdict

from treemend.errors import InputError, listing
from treemend.io.formats.alignment import Alignment
from treemend.io.formats.names import NamingRule, unmarked
from treemend.native.arrays import Ints


def told_apart(names: list[str], species: Ints, rule: NamingRule, what: str) -> list[str]:
    """Number the genes that have a species' name, or one name in different species. Any other repeat is a fault."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    twice = (name for (name, _), count in Counter(zip(names, species.tolist(), strict=True)).items() if count > 1)
    if repeated := [name for name in twice if rule.index.find(unmarked(name)) is None]:
        raise InputError(f"these genes appear twice in the {what}: {listing(repeated)}. Give each its own name.")
    counts, distinct, used = Counter(names), [], Counter[str]()
    for name in names:
        numbered = name
        while counts[name] > 1 and numbered in taken:
            used[name] += 1
            numbered = f"{name}_{used[name]}"
        taken.add(numbered)
        distinct.append(numbered)
    return distinct


def without_copies(alignment: Alignment) -> Alignment:
    """A name may repeat with the same sequence: RefSeq gives identical proteins of several genomes one accession."""
    for name, rows in _repeated_rows(alignment).items():
        _check_copies(alignment, name, rows)
    names = list(dict.fromkeys(alignment.names))
    return alignment if len(names) == len(alignment.names) else alignment.with_row_order(names)


def species_of_copies(alignment: Alignment, rule: NamingRule) -> dict[int, str]:
    """By row, where a map puts a name in as many species as it has copies."""
    species = dict[int, str]()
    for name, rows in _repeated_rows(alignment).items():
        if rule.claims and len(claimed := rule.claims(name)) == len(rows):
            _check_copies(alignment, name, rows)
            species.update(zip(rows, claimed, strict=True))
    return species


def _repeated_rows(alignment: Alignment) -> dict[str, list[int]]:
    rows = defaultdict[str, list[int]](list)
    for row, name in enumerate(alignment.names):
        rows[name].append(row)
    return {name: own for name, own in rows.items() if len(own) > 1}


def _check_copies(alignment: Alignment, name: str, rows: list[int]) -> None:
    if len({alignment.letters[row].tobytes().translate(None, b"-.") for row in rows}) > 1:
        raise InputError(
            f"'{name}' names different sequences, and nothing tells which gene has which. "
            "Give each sequence its own name, and the same in the tree or map."
        )
