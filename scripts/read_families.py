from dataclasses import replace

from job import running
from treemend.jobs.store import load, save_all
from treemend.plan.folder import listed_entries
from treemend.plan.survey import Conventions
from treemend.stages.read_families import read_families

with running(globals()) as job:
    entries = listed_entries(job.wildcards.run, job.params.fingerprint)
    gene_map = load(*job.input.gene_map) if job.input.gene_map else None
    families = read_families(entries, Conventions(**job.params.conventions), gene_map, job.params.config)
    save_all(job.output.families, (replace(one, fingerprint=job.params.fingerprint) for one in families))
