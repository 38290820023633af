"""Find the supports among a tree's labels and comments."""

import math
import re
from collections import Counter

import numpy as np

from treemend.native.arrays import Floats

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FIELD = rf"(?:{_NUMBER}%?|NA|nan|)"
_LABEL = re.compile(rf"(Node\d+/)?(?=.*\d)({_FIELD}(?:[/|]{_FIELD})*)")
_COMMENT = re.compile(
    rf'\[({_NUMBER})\]|[&,:](?:prob|posterior|bootstrap|support|label|BS|bs|"[^"]*support[^"]*")="?({_NUMBER})"?[,:\]]'
)
_B_TAG = re.compile(rf":B=({_NUMBER})[:\]]")
_ANY_LABEL = re.compile(r"""\)(?:\s|\[[^]]*])*+['"]?(?:[\d./]|NA/|Node\d+/)""")
_LOOKALIKE = re.compile(r"^[-+<>]?\.?\d|[/|=] ?\d|\d\.\d|^(?:BS|PP)\d|\d_\d{1,3}$")
_LOOKALIKE_TAG = re.compile(
    r"\w*(?:boot|support|prob|posterior|pp|conf|cf|alrt)\w*=[\"\d.]+|label=\"?\d[^,\]]*|(?<=\[)\d[^\]]*", re.I
)
_ORDINALS = ["first", "second", "third", "fourth", "fifth"]


def may_have_supports(text: str) -> bool:
    """Far quicker than reading the tree, and never wrong when it says no."""
    return bool(_ANY_LABEL.search(text) or ("[" in text and (_COMMENT.search(text) or _B_TAG.search(text))))


def read_labels(labels: list[str], support: Floats, has_factors: bool) -> list[str]:
    """Fill in the supports, empty the labels that were those, and return notes.

    With `has_factors`, the labels are known to end in a concordance factor.
    """
    fields = {}
    for node, label in enumerate(labels):
        if label and (found := _LABEL.fullmatch(label)):
            fields[node] = [_value(text) for text in re.split("[/|]", found[2])]
            labels[node] = label if found[1] else ""
    if not fields:
        return []
    ((count, _),) = Counter(map(len, fields.values())).most_common(1)
    if count == 1 and has_factors:
        return ["its labels are concordance factors, which are not taken for supports"]
    at = (
        _support_field(np.array([own for own in fields.values() if len(own) == count]), has_factors) if count > 1 else 0
    )
    for node, own in fields.items():
        support[node] = own[-1 if at == count - 1 else min(at, len(own) - 1)]
    which = "last" if at == count - 1 else _ORDINALS[min(at, 4)]
    return [f"of the {count} fields in its labels, the {which} is taken for the support"] * (count > 1)


def _value(text: str) -> float:
    return math.nan if text in ("", "NA") else float(text.removesuffix("%"))


def _support_field(table: Floats, has_factors: bool) -> int:
    """IQ-TREE writes its branch tests, then the bootstrap, which is a whole number, then any concordance factors."""
    table = np.nan_to_num(table)
    is_percentage, last = table.max(axis=0) > 1, table.shape[1] - 1
    is_bootstrap = is_percentage & (table == table.round()).all(axis=0)
    has_two_factors = last > 1 and is_percentage[-2] and is_bootstrap[:-2].any()
    if not has_factors and (not is_percentage[-1] or (is_bootstrap[-1] and not has_two_factors)):
        return last
    before_factors = np.flatnonzero(is_bootstrap[:last])
    if last > 1 and before_factors[:-1].size:  # A factor over few trees may be whole too.
        before_factors = before_factors[before_factors < last - 1]
    return int(before_factors[-1]) if before_factors.size else 0


def read_comments(comments: list[str], leaves: int, length: Floats, support: Floats) -> None:
    """The B tag of Ensembl and Notung is a support. That of GeneRax is a branch length, and leaves have it too."""
    tags = {node: found[1] for node, comment in enumerate(comments) if (found := _B_TAG.search(comment))}
    are_lengths = not all(map(str.isdigit, tags.values())) and (
        min(tags) < leaves or np.allclose(list(map(float, tags.values())), length[list(tags)], atol=1e-4)
    )
    for node in range(leaves, len(comments)):
        if found := _COMMENT.search(comments[node]):
            support[node] = float(found[1] or found[2])
        elif node in tags and not are_lengths:
            support[node] = float(tags[node])


def unread(labels: list[str], comments: list[str], has_supports: bool) -> list[str]:
    """A note, if something that looks like a support is left. Beside supports, comments hold much else."""
    tags = (found[0] for comment in comments if not has_supports and (found := _LOOKALIKE_TAG.search(comment)))
    example = next(filter(_LOOKALIKE.search, labels), None) or next(tags, None)
    return (
        [f"labels such as '{example[:30]}' are not read as supports. If they are, write just the number"]
        if example
        else []
    )
