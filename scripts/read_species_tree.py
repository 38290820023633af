from pathlib import Path

from job import running
from treemend.io.species_tree import read_species_tree
from treemend.jobs.store import save

with running(globals()) as job:
    save(job.output.species, read_species_tree(Path(*job.input.tree), job.params.config.get("outgroup", ())))
