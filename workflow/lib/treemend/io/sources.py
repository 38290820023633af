"""Find the files behind an input key, and the families in them."""

import glob
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from treemend.errors import InputError, naming
from treemend.io.alignment import split_alignments
from treemend.io.file_names import path_text
from treemend.io.text import read_text
from treemend.io.tree_files import ALE_HEADER, tree_texts

_TREE = "support|supportfbp|supporttbe|treefile|besttree|contree|nwk|newick|nw|tree|trees|tre|nhx|new|gtrees|ale"
_TREE += "|phyloxml|recphylo|recphyloxml"
_ALIGNMENT = "fasta|fas|fa|faa|fna|afa|mfa|aln|align|ali|phy|phyl|phylip|clustal|msa"
_SAMPLE = "bootstraps|ufboot|boottrees|treelist|t|trees|gtrees|nwk|newick|tre"
_MAP = "link|map|smap|mapping|tsv|csv|txt"
_OTHER = r"nex|nexus|nxs|xml|raxml|boot|con|run\d+|nt|aa|pep|gz"
_EXTENSIONS = re.compile(rf"(?:\.(?:{_TREE}|{_ALIGNMENT}|{_SAMPLE}|{_MAP}|{_OTHER})|_tree(?=\.txt))+$", re.IGNORECASE)
_BY_PRODUCTS = re.compile(
    r"\.(?:raxml\.(?!support(?:FBP|TBE)?(?:\.gz)?$|bestTree(?:\.gz)?$).*|ufboot|boottrees|bionj|iqtree|log|parstree"
    r"|uniqueseq\.phy|splits\.nex|trprobs|run\d+\.t)$"
)
_NOT_SAMPLES = re.compile(r"\.con\.tre$")
# What raxml-ng and IQ-TREE write for one family, and the files that are better if they are there too.
_BETTER: dict[str, tuple[str, ...]] = {
    ".bestTree": (".support", ".supportFBP", ".supportTBE"),
    ".supportTBE": (".supportFBP",),
}
_BETTER |= {".contree": (".treefile",)}
# How a file with another extension shows what it holds.
_NEWICK = r"[\d\s]*(?:\[[^]]*]\s*)*(?:[^(\n]*[:\t]\s*)?\([^;]*\)(?:[^;]*;|\S*\s*$)"
_TREE_TEXT = re.compile(rf"#NEXUS.*\bbegin\s+trees|<.*<phylogeny|{ALE_HEADER}|{_NEWICK}", re.I | re.S)
_ALIGNMENT_TEXT = re.compile(r">|\d+\s+\d+\s+[^(\s]|#NEXUS.*\bmatrix\b|CLUSTAL", re.I | re.S)


@dataclass(frozen=True)
class Source:
    """Where one family's tree, sequences or map are."""

    path: Path
    content: str | None = None  # Held if the file has been read
    position: int | None = None  # In a file of many
    fault: str = ""

    def __str__(self) -> str:
        return path_text(self.path) + (f", entry {self.position}" if self.position else "")

    def __reduce__(self) -> tuple[object, ...]:
        """Snakemake's Python may not be the jobs', and a `Path` that 3.13 pickles does not load in 3.11."""
        return _source, (str(self.path), self.content, self.position, self.fault)

    def text(self) -> str:
        if self.fault:
            raise InputError(self.fault)
        return read_text(self.path) if self.content is None else self.content


def _source(path: str, content: str | None, position: int | None, fault: str) -> Source:
    return Source(_path(path), content, position, fault)


_path = lru_cache(maxsize=16)(Path)  # Thousands of families may share a file.


def family_name(path: Path) -> str:
    return path_text(_EXTENSIONS.sub("", path.name) or path.name)


def find_trees(pattern: str) -> dict[str, Source]:
    return _by_family(
        pair for path in _best_trees(_files(pattern, "trees", _TREE, _TREE_TEXT)) for pair in trees_in(path)
    )


def find_alignments(pattern: str) -> dict[str, Source]:
    paths = _files(pattern, "sequences", _ALIGNMENT, _ALIGNMENT_TEXT)
    if len(paths) == 1 and len(pieces := split_alignments(read_text(paths[0]))) > 1:
        return {f"{family_name(paths[0])}_{n}": Source(paths[0], piece, n) for n, piece in enumerate(pieces, 1)}
    return _by_family((family_name(path), Source(path)) for path in paths)


def find_maps(pattern: str) -> dict[str, Source]:
    return _by_family((family_name(path), Source(path)) for path in _files(pattern, "gene maps", _MAP))


def find_samples(pattern: str) -> dict[str, tuple[Source, ...]]:
    """A family may have several files, as from the runs of a Markov chain."""
    samples: dict[str, tuple[Source, ...]] = {}
    for path in _files(pattern, "tree samples", _SAMPLE):
        if _NOT_SAMPLES.search(path.name):
            continue
        samples[family_name(path)] = (*samples.get(family_name(path), ()), Source(path))
    return samples


def trees_in(path: Path) -> Iterator[tuple[str, Source]]:
    """A tree has the name that a file of many gives it, unless another has it too."""
    stem = family_name(path)
    try:
        text = read_text(path)
        with naming(path):
            trees = tree_texts(text)
    except InputError as error:
        yield stem, Source(path, fault=str(error))
        return
    if len(trees) == 1:
        yield stem if text.lstrip().startswith("#") else trees[0][0] or stem, Source(path, trees[0][1])
        return
    counts = Counter(name for name, _ in trees)
    for position, (name, newick) in enumerate(trees, 1):
        yield name if name and counts[name] == 1 else f"{name or stem}_{position}", Source(path, newick, position)


def _by_family(pairs: Iterable[tuple[str, Source]]) -> dict[str, Source]:
    sources: dict[str, Source] = {}
    for name, source in pairs:
        if name in sources:
            fault = f"{sources[name]} and {source} are both family '{name}'. Rename one, or choose files with a glob."
            source = Source(source.path, fault=fault)
        sources[name] = source
    return sources


def _files(pattern: str, kind: str, extensions: str, content: re.Pattern[str] | None = None) -> list[Path]:
    """A file, the matches of a glob, or those files of a folder that have the right extension or content."""
    path = Path(pattern).expanduser()
    if path.is_file():
        return [path]
    if path.is_dir():
        known = re.compile(rf"\.(?:{extensions})(?:\.gz)?$", re.IGNORECASE)
        paths = [
            file
            for file in path.iterdir()
            if not file.name.lower().startswith((".", "readme"))
            and not (content and _BY_PRODUCTS.search(file.name))
            and (known.search(file.name) or (content and _holds(file, content)))
            and not file.is_dir()
        ]
    else:
        paths = [Path(name) for name in glob.glob(str(path), recursive=True) if not Path(name).is_dir()]  # noqa: PTH207
    if not paths:
        cause = f"the folder holds no {kind}" if path.is_dir() else "no such file or folder"
        raise InputError(f"{pattern}: {cause}. Check the path, which starts from {Path.cwd()}.")
    return sorted(paths, key=str)


def _holds(path: Path, content: re.Pattern[str]) -> bool:
    try:
        return bool(content.match(read_text(path).lstrip()))
    except InputError:
        return False


def _best_trees(paths: list[Path]) -> list[Path]:
    present = set(paths)
    return [path for path in paths if present.isdisjoint(map(path.with_suffix, _BETTER.get(path.suffix, ())))]
