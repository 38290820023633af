"""Where a family's inputs are."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from treemend.errors import InputError, naming
from treemend.io.file_names import path_text
from treemend.io.finding.family_names import family_name
from treemend.io.formats.tree_files import tree_texts
from treemend.io.text import read_text


@dataclass(frozen=True)
class Source:
    """Where one family's tree, sequences or map are."""

    path: Path
    content: str | None = None  # Held if the file has been read
    position: int | None = None  # In a file of many
    fault: str = ""
    note: str = ""  # For the family's message

    def __str__(self) -> str:
        return path_text(self.path) + (f", entry {self.position}" if self.position else "")

    def __reduce__(self) -> tuple[object, ...]:
        """Snakemake's Python may not be the jobs', and a `Path` that 3.13 pickles does not load in 3.11."""
        return _source, (str(self.path), self.content, self.position, self.fault, self.note)

    def text(self) -> str:
        if self.fault:
            raise InputError(self.fault)
        return read_text(self.path) if self.content is None else self.content


def _source(path: str, content: str | None, position: int | None, fault: str, note: str = "") -> Source:
    return Source(_path(path), content, position, fault, note)


_path = lru_cache(maxsize=16)(Path)  # Thousands of families may share a file.


def trees_in(path: Path, stem: str = "") -> Iterator[tuple[str, Source]]:
    """A tree has the name that a file of many gives it, unless another has it too."""
    stem = stem or family_name(path)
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
