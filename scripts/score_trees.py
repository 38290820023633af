from job import running
from treemend.jobs.store import load_all, save_all
from treemend.stages.score_trees import score_trees

with running(globals()) as job:
    cases = zip(load_all(job.input.families), load_all(job.input.outcomes), strict=True)
    save_all(job.output.outcomes, score_trees(cases, job.params.same_species_tree))
