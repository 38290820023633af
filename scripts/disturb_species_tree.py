from job import running
from treemend.jobs.store import load, save
from treemend.jobs.streams import random_stream
from treemend.simulate.species_errors import with_errors

with running(globals()) as job:
    errors, rng = job.params.config["species_errors"], random_stream(job.params.config["seed"], "species errors")
    save(job.output.species, with_errors(load(job.input.species), errors["nnis"], errors["dates"], rng))
