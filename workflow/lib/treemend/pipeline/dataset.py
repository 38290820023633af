"""The files of a data set, paired by family."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from treemend.io.sources import Source, find_alignments, find_trees
from treemend.pipeline.schema import Config
from treemend.sequences.substitution import matrix_file


@dataclass(frozen=True)
class Entry:
    """Where one family's inputs are."""

    name: str
    tree: Source | None = None
    alignment: Source | None = None
    true_tree: Source | None = None

    @property
    def sources(self) -> list[Source]:
        return [source for source in vars(self).values() if isinstance(source, Source)]


def find_entries(config: Config) -> list[Entry]:
    """Families come in the order of their trees, then those with an alignment alone."""
    trees = find_trees(config["gene_trees"]) if "gene_trees" in config else {}
    alignments = _paired(find_alignments(config["alignments"]), trees) if "alignments" in config else {}
    families = trees | alignments
    truths = _paired(find_trees(config["true_trees"]), families) if "true_trees" in config else {}
    return [Entry(name, trees.get(name), alignments.get(name), truths.get(name)) for name in families]


def _paired(sources: dict[str, Source], families: dict[str, Source]) -> dict[str, Source]:
    """Two files with as many entries each, but no family name in common, are paired by position."""
    single_files = all(len({source.path for source in side.values()}) == 1 for side in (sources, families))
    if single_files and len(sources) == len(families) and sources.keys().isdisjoint(families):
        return dict(zip(families, sources.values(), strict=True))
    return sources


def fingerprint(config: Config, entries: list[Entry]) -> str:
    """Changes when any input file does. Snakemake would take minutes to track 30,000 files itself."""
    paths = {source.path for entry in entries for source in entry.sources}
    paths |= {Path(config[key]).expanduser() for key in ("species_tree", "gene_map") if key in config}
    paths |= {path for path in [matrix_file(config["substitution_model"])] if path}
    digest = hashlib.sha256()
    for path in sorted(paths, key=str):
        status = path.stat() if path.exists() else None
        digest.update(repr((str(path), status and (status.st_size, status.st_mtime_ns))).encode())
    return digest.hexdigest()[:16]
