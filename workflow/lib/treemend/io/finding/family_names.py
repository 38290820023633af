"""What a file's name says about its family."""

import re
from functools import lru_cache
from pathlib import Path

from treemend.io.file_names import path_text

TREE = "support|supportfbp|supporttbe|treefile|besttree|contree|nwk|newick|nw|tree|trees|tre|nhx|new|gtrees|ale"
TREE += "|nh|phyloxml|recphylo|recphyloxml"
STOCKHOLM = "sto|stk|sth|stockholm"
ALIGNMENT = f"fasta|fas|fa|faa|fna|afa|mfa|a2m|a3m|aln|align|ali|phy|phyl|phylip|clustal|msa|{STOCKHOLM}"
SAMPLE = "bootstraps|ufboot|boottrees|treelist|t|trees|gtrees|nwk|newick|tre"
MAP = "link|map|smap|mapping|tsv|csv|txt"
_OTHER = r"nex|nexus|nxs|xml|emf|raxml|boot|con|run\d+|nt|aa|pep|gz"
_ENDINGS = f"{TREE}|{ALIGNMENT}|{SAMPLE}|{MAP}|{_OTHER}"
_EXTENSIONS = re.compile(rf"(?:\.(?:{_ENDINGS})|_tree(?=\.txt))+$", re.IGNORECASE)

CHAIN = r"(?:chain|run)[._-]?\d+"
_BEFORE = "aligned|alignment|aln|msa|tree|genetree|mapping"
_AFTER = f"{_BEFORE}|{CHAIN}|mafft|muscle|macse|nt|aa|trim|trimmed|trimal|clipkit|bmge|map|rooted|bpcomp"
_AFTER += "|phyml(?:_boot_trees)?"
_AFFIXES = re.compile(
    rf"^(?:RAxML_[a-z]+\.|(?:{_BEFORE})[._-])+|(?:[._-](?:{_AFTER})|\.(?:{_ENDINGS}|cf|mcc|reduced|suptree|support\w+))+$",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\s._-]+")


def family_name(path: Path) -> str:
    return path_text(_EXTENSIONS.sub("", path.name) or path.name)


@lru_cache(maxsize=1 << 17)
def core(name: str) -> str:
    """Without what programs and people are known to add. Only files that are put together are renamed by it."""
    return _AFFIXES.sub("", name) or name


def name_parts(name: str) -> set[str]:
    """Its core, and each run of words in that. OG1a has the part OG1 too."""
    words = list(_WORD.finditer(own := core(name)))
    return {
        own,
        re.sub(r"(?<=\d)[A-Za-z]$", "", own),
        *(own[first.start() : last.end()] for at, first in enumerate(words) for last in words[at:]),
    }
