from job import running
from treemend.jobs.store import load_all, save_all
from treemend.stages.find_weak_edges import find_weak_edges
from treemend.trees.weak import WeakEdges

with running(globals()) as job:
    rule, seed = WeakEdges(**job.params.weak_edges), job.params.config["seed"]
    save_all(job.output.families, find_weak_edges(load_all(job.input.families), rule, seed))
