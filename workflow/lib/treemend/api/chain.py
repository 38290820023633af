"""The workflow's stages for a single family, in this process."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from treemend.errors.notice import saying_when_compiling
from treemend.io.formats.gene_map import GeneMap
from treemend.io.schema import Config
from treemend.jobs.family import Family
from treemend.jobs.job import Job
from treemend.methods.method import resolved_methods
from treemend.plan.dataset import Entry
from treemend.plan.engines import choose_engines
from treemend.plan.missing_genes import read_missing_genes
from treemend.plan.plan import Plan
from treemend.plan.scope import Scope
from treemend.plan.survey import conventions_of
from treemend.results.records import Outcome
from treemend.stages.table import FAMILY_STAGES, METHOD_STAGES, Stage
from treemend.trees.species import SpeciesTree


def prepare(entry: Entry, species: SpeciesTree, gene_map: GeneMap | None, config: Config) -> tuple[Family, Plan]:
    choose_engines(config, {"raxml-ng"}, dry=bool(entry.tree or not entry.alignment))
    conventions = conventions_of(species.tree.names, [entry], gene_map is not None)
    has_sequences, has_samples, config = bool(entry.alignment), bool(entry.samples), config | {"outputs": ["samples"]}
    plan = Plan(config, conventions, has_sequences, not entry.tree, has_samples, bool(entry.tree), fingerprints=[""])
    products = _run(FAMILY_STAGES, plan, {"batch": "0"}, {"entries": [entry], "gene_map": [gene_map]})
    return products["families"][0], plan


def analyse(family: Family, species: SpeciesTree, entry: Config, plan: Plan) -> Outcome:
    """`entry` is one of a config's `methods`. Rates are fitted on this family alone."""
    (method,) = resolved_methods([entry], plan.config)
    for warning in read_missing_genes(method, species.tree.names):
        warnings.warn(warning, stacklevel=3)
    if method["model"] == "dtl-dated":
        species.check_dated()
    plan = replace(plan, config=plan.config | {"methods": [method]})
    products = _run(METHOD_STAGES, plan, {"method": method["label"]}, {"families": [family], "species": [species]})
    return products["outcomes"][0]


def _run(stages: Iterable[Stage], plan: Plan, wildcards: dict[str, str], products: dict[str, list[Any]]) -> Config:
    scope = Scope({"": plan}, {"run": ""} | wildcards)
    with TemporaryDirectory() as folder, saying_when_compiling():
        for stage in stages:
            if stage.needed(scope):
                taken = {name: products.get(name, []) for name in ("entries", *stage.products_taken(scope))}
                job = Job(stage.settings(scope), taken, Path(folder), Path(folder), scope.wildcards)
                products[stage.gives] = list(import_module(stage.module).run(job))
    return products
