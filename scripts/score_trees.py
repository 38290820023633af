from job import running
from treemend.pipeline.score import score_trees
from treemend.pipeline.store import load_all, save_all

with running(globals()) as job:
    cases = zip(load_all(job.input.families), load_all(job.input.outcomes), strict=True)
    save_all(job.output.outcomes, score_trees(cases, job.params.same_species_tree))
