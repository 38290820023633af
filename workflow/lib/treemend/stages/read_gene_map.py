"""The stage that reads a whole genome's map, once for all batches."""

from collections.abc import Iterator
from pathlib import Path

from treemend.io.gene_map import read_gene_map
from treemend.io.indexed_map import IndexedMap, write_indexed
from treemend.io.names import NameIndex
from treemend.jobs.job import Job


def run(job: Job) -> Iterator[IndexedMap]:
    pairs = read_gene_map(Path(job.settings["gene_map"]).expanduser(), NameIndex(job.settings["names"]))
    yield write_indexed(pairs, job.outputs["index"], job.settings["contents"])
