"""Find the files behind an input key, and the families in them."""

import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from treemend.errors import InputError
from treemend.io.alignment import split_alignments
from treemend.io.newick import split_trees
from treemend.io.text import read_text

_TREE = "support|treefile|besttree|contree|nwk|newick|nw|tree|trees|tre|nhx|new"
_ALIGNMENT = "fasta|fas|fa|faa|fna|afa|mfa|aln|align|ali|phy|phyl|phylip|nex|nexus|clustal|msa"
_EXTENSIONS = re.compile(rf"(?:\.(?:{_TREE}|{_ALIGNMENT}|raxml|boot|nt|aa|pep|txt|gz)|_tree(?=\.txt))+$", re.IGNORECASE)
_BY_PRODUCTS = re.compile(r"\.(?:raxml\.(?!support|bestTree(?:\.gz)?$).*|ufboot|bionj|iqtree|log)$")


@dataclass(frozen=True)
class Source:
    """Where one family's tree or alignment is."""

    path: Path
    content: str | None = None  # Held if the file has been read
    position: int | None = None  # In a file of many
    fault: str = ""

    def __str__(self) -> str:
        return str(self.path) + (f", entry {self.position}" if self.position else "")

    def text(self) -> str:
        if self.fault:
            raise InputError(self.fault)
        return read_text(self.path) if self.content is None else self.content


def family_name(path: Path) -> str:
    return _EXTENSIONS.sub("", path.name) or path.name


def find_trees(pattern: str) -> dict[str, Source]:
    return _by_family(pair for path in _best_trees(_files(pattern, _TREE, r"[^(\n]*\(.*,")) for pair in _trees_in(path))


def find_alignments(pattern: str) -> dict[str, Source]:
    paths = _files(pattern, _ALIGNMENT, r">|\d+\s+\d+\s|#NEXUS|CLUSTAL")
    if len(paths) == 1 and len(pieces := split_alignments(read_text(paths[0]))) > 1:
        return {f"{family_name(paths[0])}_{n}": Source(paths[0], piece, n) for n, piece in enumerate(pieces, 1)}
    return _by_family((family_name(path), Source(path)) for path in paths)


def _trees_in(path: Path) -> Iterator[tuple[str, Source]]:
    try:
        text = read_text(path)
        if text.lstrip()[:6].upper() == "#NEXUS":
            raise InputError(f"{path}: is NEXUS. Save its trees as Newick.")
        if not (trees := split_trees(text)):
            raise InputError(f"{path}: is empty. Give a tree in Newick format, or remove the file.")
    except InputError as error:
        yield family_name(path), Source(path, fault=str(error))
        return
    stem = family_name(path)
    for position, (name, newick) in enumerate(trees, 1):
        if len(trees) == 1:
            yield name or stem, Source(path, newick)
        else:
            yield name or f"{stem}_{position}", Source(path, newick, position)


def _by_family(pairs: Iterator[tuple[str, Source]]) -> dict[str, Source]:
    sources: dict[str, Source] = {}
    for name, source in pairs:
        if name in sources:
            fault = f"{sources[name]} and {source} are both family '{name}'. Rename one, or choose files with a glob."
            source = Source(source.path, fault=fault)
        sources[name] = source
    return sources


def _files(pattern: str, extensions: str, opening: str) -> list[Path]:
    """A file, the matches of a glob, or those files of a folder that have the right extension or opening."""
    path = Path(pattern).expanduser()
    if path.is_file():
        return [path]
    if path.is_dir():
        known = re.compile(rf"\.(?:{extensions})(?:\.gz)?$", re.IGNORECASE)
        paths = [
            file
            for file in path.iterdir()
            if not (file.name.lower().startswith((".", "readme")) or _BY_PRODUCTS.search(file.name) or file.is_dir())
            and (known.search(file.name) or _opens_with(file, opening))
        ]
    else:
        paths = [Path(name) for name in glob.glob(str(path), recursive=True) if not Path(name).is_dir()]  # noqa: PTH207
    if not paths:
        cause = "the folder holds no file of this kind" if path.is_dir() else "no such file or folder"
        raise InputError(f"{pattern}: {cause}. Check the path, which starts from {Path.cwd()}.")
    return sorted(paths, key=str)


def _opens_with(path: Path, opening: str) -> bool:
    try:
        text = read_text(path).lstrip()
    except InputError:
        return False
    return bool(re.match(opening, text, re.DOTALL)) and (not opening.endswith(",") or text.rstrip().endswith(";"))


def _best_trees(paths: list[Path]) -> list[Path]:
    """Of the trees that raxml-ng or IQ-TREE writes for one family, keep the best tree with supports."""
    present = set(paths)
    better = {".bestTree": ".support", ".contree": ".treefile"}
    return [path for path in paths if path.suffix not in better or path.with_suffix(better[path.suffix]) not in present]
