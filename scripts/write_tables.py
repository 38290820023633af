from job import running
from treemend.jobs.store import load, load_all
from treemend.results.tables import write_tables

with running(globals()) as job:
    outcomes, species = load_all(*job.input.outcomes), load(job.input.species)
    write_tables(outcomes, species, job.params.config, job.params.facts, job.output)
