"""Which files hold what, by their names and by their contents."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from treemend.errors import InputError
from treemend.io.finding.family_names import ALIGNMENT, MAP, SAMPLE, TREE
from treemend.io.formats.emf import EMF_ALIGNMENTS, EMF_TREES
from treemend.io.formats.stockholm import STOCKHOLM_START
from treemend.io.formats.tree_files import ALE_HEADER
from treemend.io.text import read_start, read_text

_BY_PRODUCTS = re.compile(
    r"^RAxML_(?:info|log|bootstrap|parsimonyTree|randomTree)\.|\.(?:raxml\.(?!support\w*(?:\.gz)?$|bestTree(?:\.gz)?$).*"
    r"|ufboot|boottrees|bionj|iqtree|log|parstree|uniqueseq\.phy|splits\.nex|trprobs|run\d+\.t|phy\.reduced|cf\.branch|cf\.tree\.nex)$"
)
SURELY_A_SAMPLE = re.compile(r"\.(?:ufboot|boottrees|treelist|bootstraps|run\d+\.t)(?:\.gz)?$|^RAxML_bootstrap\.")
_TREE_START = r"(?:>[^\n]*\n)?[\d\s]*(?:\[[^]]*]\s*)*(?:(?!#)[^(\n]*[:\t]\s*)?\("
_OTHER_TREES = rf"#NEXUS.*\bbegin\s+trees|<.*<phylogeny|{ALE_HEADER}|{EMF_TREES}"
_TREE_TEXT = re.compile(rf"{_OTHER_TREES}|{_TREE_START}[^;]*\)(?:[^;]*;|\S*\s*$)", re.I | re.S)
_OTHER_ALIGNMENTS = rf"#NEXUS.*\bmatrix\b|CLUSTAL|MUSCLE \(|{STOCKHOLM_START}|{EMF_ALIGNMENTS}"
_ALIGNMENT_TEXT = re.compile(rf">(?![^\n]*\n\()|\d+\s+\d+\s+[^(\s]|{_OTHER_ALIGNMENTS}", re.I | re.S)


class Kind(NamedTuple):
    words: str
    names: re.Pattern[str]
    content: re.Pattern[str] | None = None  # How a file with another name shows what it holds

    def takes(self, path: Path) -> bool:
        """Of the files in a folder."""
        if path.name.lower().startswith((".", "readme")) or (self.content and _BY_PRODUCTS.search(path.name)):
            return False
        return bool(self.names.search(path.name) or self._is_in(path)) and not path.is_dir()

    def _is_in(self, path: Path) -> bool:
        with suppress(InputError):
            return bool(self.content and self.content.match(read_text(path).lstrip()))
        return False


def _named(extensions: str, other: str = "(?!)") -> re.Pattern[str]:
    return re.compile(rf"\.(?:{extensions})(?:\.gz)?$|{other}", re.IGNORECASE)


TREES = Kind("trees", _named(TREE), _TREE_TEXT)
SEQUENCES = Kind("sequences", _named(ALIGNMENT), _ALIGNMENT_TEXT)
SAMPLES = Kind("tree samples", _named(f"{SAMPLE}|ale", r"^RAxML_bootstrap\."))
MAPS = Kind("gene maps", _named(MAP))

# How a file starts, what it then holds, and the keys that take it, the usual one first.
_STARTS = [
    (r"(?:#[^\n]*\n\s*)*\[FAMILIES]", "a families file", ["families_file"]),
    (EMF_TREES, "trees", ["gene_trees", "true_trees", "gene_map"]),
    (EMF_ALIGNMENTS, "sequences", ["alignments", "sequences", "gene_map"]),
    (STOCKHOLM_START, "sequences", ["alignments", "sequences"]),
    (r"#NEXUS(?!.*\bmatrix\b).*\bbegin\s+trees", "trees", ["gene_trees", "tree_samples", "species_tree", "true_trees"]),
    (
        rf"<.*<phylogeny|{ALE_HEADER}|{_TREE_START}[^;\t]*,[^;]*\)",
        "trees",
        ["gene_trees", "tree_samples", "species_tree", "true_trees"],
    ),
    (
        r">[^\n]*\n[A-Z?*. -]+(\n|$)|CLUSTAL|MUSCLE \(|\d+ +\d+[ A-Z]*\n\s*\S+\s+[A-Z?*.-]{10}",
        "sequences",
        ["alignments", "sequences"],
    ),
    (r"#NEXUS(?!.*\bbegin\s+trees).*\bmatrix\b.*end;\s*$", "sequences", ["alignments", "sequences"]),
    (r'Orthogroup\t|HOG\tOG\t|"?Gene"?,"?Non-unique', "a table of genes", ["gene_map"]),
    (r"(?!\d+\s+\d|- )(?:[^\s(),;]+[\t ,;][^\s(),;]+(?:\n|$)){3}", "a table of genes", ["gene_map"]),
]


def other_key(path: Path, key: str) -> str:
    """What to do with a file that plainly belongs under another key. Empty if it may be where it belongs."""
    text = read_start(path).lstrip()
    for start, words, keys in _STARTS:
        if re.match(start, text, re.I | re.S):
            if key in keys:
                return ""
            is_sample = words == "trees" and SURELY_A_SAMPLE.search(path.name)
            return f"{path}: holds {words}, not what `{key}` takes. Give it as `{keys[bool(is_sample)]}`."
    return ""


def check_key(path: Path, key: str) -> None:
    if remedy := other_key(path, key):
        raise InputError(remedy)
