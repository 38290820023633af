from job import running
from treemend.jobs.store import save_all
from treemend.studies.forests import compare_refinements

with running(globals()) as job:
    save_all(job.output.rows, compare_refinements(job.wildcards.rival, job.params.design, job.params.config["seed"]))
