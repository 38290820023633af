"""The stage that fits each input tree's substitution model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.native.jit import cpu_seconds
from treemend.sequences.fit import fit_model
from treemend.sequences.model_names import model_for
from treemend.trees.edit import resolved_at_random


def run(job: Job) -> Iterator[Family]:
    fit = partial(_fit, job.settings["substitution_model"])
    for family in job.all("families"):
        yield guarded(family, fit) if family.alignment and len(family.genes) > 1 else family


def _fit(model: str, family: Family) -> Family:
    alignment, start = family.alignment, cpu_seconds()
    assert alignment is not None
    tree = resolved_at_random(family.input_tree, np.random.default_rng(0))
    name = family.model_name(model)
    evidence = fit_model(alignment, model_for(name, alignment.is_dna), tree)
    return replace(family.noting_model(model), model=name, evidence=evidence, seconds=cpu_seconds() - start)
