"""Stockholm, the format of HMMER, Infernal, Pfam and Rfam. Biopython's reader refuses repeated names."""

import re
from collections import Counter, defaultdict

from treemend.errors import InputError

STOCKHOLM_START = r"#\s*STOCKHOLM"
_GAPS = str.maketrans("~_", "--")


def is_stockholm(text: str) -> bool:
    return bool(re.match(rf"\s*{STOCKHOLM_START}", text, re.IGNORECASE))


def stockholm_name(text: str) -> str:
    """Of the family. Empty if it has none."""
    found = re.search(r"^#=GF\s+ID\s+(\S+)", text, re.M) or re.search(r"^#=GF\s+AC\s+(\S+)", text, re.M)
    return found[1] if found else ""


def stockholm_species(text: str) -> dict[str, str]:
    """By sequence, without the common name that may follow in brackets."""
    return dict(re.findall(r"^#=GS[ \t]+(\S+)[ \t]+OS[ \t]+(.+?)(?: \(.*)?\.?[ \t]*$", text, re.M))


def stockholm_records(text: str) -> list[tuple[str, str]]:
    """Blank lines part the blocks, each of which has a piece of every sequence."""
    pieces, seen = defaultdict[tuple[str, int], list[str]](list), Counter[str]()
    for line in text.split("\n"):
        if not (words := line.split()):
            seen.clear()
        elif words[0][0] != "#":
            seen[words[0]] += 1
            pieces[words[0], seen[words[0]]] += words[1:]
    if not pieces:
        raise InputError("the Stockholm file has no sequences. Give a name and its sequence on each line.")
    return [(name, "".join(own).translate(_GAPS)) for (name, _), own in pieces.items()]
