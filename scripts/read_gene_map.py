from pathlib import Path

from job import running
from treemend.io.gene_map import read_gene_map
from treemend.io.names import NameIndex
from treemend.jobs.store import save

with running(globals()) as job:
    save(job.output.pairs, read_gene_map(Path(*job.input.table), NameIndex(job.params.names)))
