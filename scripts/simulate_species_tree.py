from job import running
from treemend.jobs.store import save
from treemend.jobs.streams import random_stream
from treemend.simulate.yule import yule_tree

with running(globals()) as job:
    save(job.output.species, yule_tree(job.params.species, random_stream(job.params.config["seed"], "species tree")))
