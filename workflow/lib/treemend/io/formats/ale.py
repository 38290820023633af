"""Read the clade counts that ALEobserve writes."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from treemend.errors import InputError
from treemend.trees.counts import gene_keys
from treemend.trees.joins import Tally

Clade = tuple[int, int]  # Its key and its size


def read_counts(text: str, genes: list[str], places: Callable[[list[str]], list[int]]) -> tuple[Tally, float]:
    """With the number of trees. `places` finds the family's genes among the file's, whose others are pruned."""
    pieces = (piece.strip().split("\n") for piece in f"\n{text}".split("\n#")[1:])
    sections = {name.strip(): [line.split() for line in lines if line.strip()] for name, *lines in pieces}
    try:
        if "END" not in sections:
            raise ValueError
        leaves = sections["leaf-id"]
        ids = [leaves[at][-1] for at in places([" ".join(row[:-1]) for row in leaves])]
        key_of = dict(zip(ids, gene_keys(genes).tolist(), strict=True))
        clades = {
            number: _clade([key_of[one] for one in own if one in key_of]) for number, _, *own in sections["set-id"]
        }
        joins = [(clades[a], clades[b], float(count)) for _, a, b, count in sections["Dip_counts"]]
        return _tally(joins, _clade(list(key_of.values()))), float(sections["observations"][0][0])
    except (KeyError, ValueError, IndexError):
        raise InputError("is not a whole file of ALEobserve. Write it again, or give the sample of trees.") from None


def _clade(keys: list[int]) -> Clade:
    return int(np.bitwise_xor.reduce(np.array(keys, np.uint64))), len(keys)


def _tally(joins: list[tuple[Clade, Clade, float]], family: Clade) -> Tally:
    """Each split is a join of the whole family too, held as often as its larger side splits."""
    rows = [(a[0], b[0], a[1] + b[1], count) for a, b, count in joins if a[1] and b[1] and a[1] + b[1] < family[1]]
    held = defaultdict[Clade, float](float)
    for a, b, size, count in rows:
        held[a ^ b, size] += count
    for (key, size), count in held.items():
        if (size, key) > (family[1] - size, key ^ family[0]):
            rows.append((key, key ^ family[0], family[1], count))
    one, other, sizes, counts = zip(*rows, strict=True)
    if not {*one, *other} <= {key for key, _ in held} | {
        part[0] for *parts, _ in joins for part in parts if part[1] == 1
    }:
        raise ValueError
    return Tally(np.sort(np.array([one, other], np.uint64).T.copy()), np.array(sizes, np.int32), np.array(counts))
