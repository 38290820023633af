"""What a data set's files suggest that the config has missed."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from treemend.errors import listing
from treemend.io.formats.gene_map import orthogroups
from treemend.io.schema import Config
from treemend.plan.dataset import Entry, genome_map

_FEWEST_SAMPLED = 10  # Trees


def omissions(config: Config, entries: Sequence[Entry]) -> Iterator[str]:
    if (path := genome_map(config)) and path.name == "Orthogroups.tsv":
        names = {entry.name for entry in entries}
        if absent := [name for name, _ in orthogroups(path) if name not in names]:
            remedy = "Give their trees" if "orthofinder" in config else "Give the whole folder as `orthofinder`"
            yield f"Ancestral genomes will lack these groups of {path}: {listing(absent)}. {remedy} to count them."
    for file, group in groupby(entries, lambda entry: entry.tree and entry.tree.position and entry.tree.path):
        own = list(group)
        if file and len(own) >= _FEWEST_SAMPLED and len({one.genes() for one in own[:: len(own) // 5]}) == 1:
            yield f"Each tree of {file} counts as a family. If they are a sample for one, give it as `tree_samples`."
            return
