from dataclasses import replace

from job import running
from treemend.jobs.store import load, save_all
from treemend.stages.simulate_families import simulate_families

with running(globals()) as job:
    config, batch = job.params.config, slice(*job.params.limits)
    families = simulate_families(load(job.input.species), config["simulation"], batch, config["seed"])
    save_all(job.output.families, (replace(one, fingerprint=job.params.fingerprint) for one in families))
