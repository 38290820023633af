"""Match the name of a genome's file, as a program repeats it, to a species."""

import re
from collections.abc import Sequence

from treemend.io.formats.names import NameIndex

_ENDING = re.compile(
    r"(?:\.(?:fa[as]?|fasta|fna|ffn|fsa|pep|prot|proteins?|cds|aa|emapper|annotations|tsv|txt|csv|gz)|_protein|_genomic)+$",
    re.IGNORECASE,
)


class GenomeIndex:
    """Either name may have its file's folder or extension."""

    def __init__(self, species: Sequence[str]) -> None:
        self._whole, self._bare = NameIndex(species), NameIndex([*map(_bare, species)])

    def find(self, name: str) -> int | None:
        return self._bare.find(_bare(name)) if (found := self._whole.find(name)) is None else found


def _bare(name: str) -> str:
    return _ENDING.sub("", name.rpartition("/")[2])
