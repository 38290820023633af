"""The chain of stages for a single family, in this process."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from treemend.io.gene_map import GeneMap
from treemend.io.schema import Config
from treemend.jobs.inferences import Inferrer, infer_trees
from treemend.methods.method import Method, resolved_methods
from treemend.plan.dataset import Entry
from treemend.plan.engines import choose_engines
from treemend.plan.species_checks import read_missing_genes
from treemend.plan.survey import conventions_of
from treemend.results.records import Family, Outcome
from treemend.stages.correct_trees import apply_steps, first_outcome
from treemend.stages.find_tree_samples import find_samples
from treemend.stages.find_weak_edges import find_weak_edges
from treemend.stages.fit_models import fit_models
from treemend.stages.pool_rates import pooled_rates
from treemend.stages.read_families import read_families
from treemend.stages.reconcile_trees import reconcile_trees
from treemend.trees.species import SpeciesTree


def prepare_alone(entry: Entry, species: SpeciesTree, gene_map: GeneMap | None, config: Config) -> Family:
    choose_engines(config, {"raxml-ng"})
    conventions = conventions_of(species.tree.names, [entry], gene_map is not None)
    with TemporaryDirectory() as store:
        families = infer_trees(read_families([entry], conventions, gene_map, config), Inferrer(config, Path(store)))
        return next(fit_models(families, config["substitution_model"]))


def analyse_alone(family: Family, species: SpeciesTree, entry: Config, config: Config) -> Outcome:
    """`entry` is one of a config's `methods`. Rates are fitted on this family alone."""
    method, seed = Method(*resolved_methods([entry], config)), config["seed"]
    read_missing_genes(method.config, species.tree.names)
    if method.config["model"] == "dtl-dated":
        species.check_dated()
    (family,), setting = find_weak_edges([family], method.weak_edges, seed), method.setting(species)
    if method.uses_sample:
        with TemporaryDirectory() as store:
            (family,) = find_samples([family], config, Inferrer(config, Path(store)).bootstraps)
    outcome, pooled = first_outcome(family, method), setting
    if method.drafts:
        (outcome,) = apply_steps([(family, outcome)], method, method.drafts, setting, seed)
        rates = pooled_rates([(family, outcome)], method.label, setting)
        pooled = replace(setting, pooled_rates=rates.of_genes)
    for steps in filter(None, (method.corrections, method.refinements)):
        (outcome,) = apply_steps([(family, outcome)], method, steps, pooled, seed)
    return next(reconcile_trees([(family, outcome)], method, pooled if method.has_likely_events else setting, seed))
