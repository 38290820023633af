"""The stage that simulates families."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.engines import seqgen
from treemend.io.formats.alignment import Alignment
from treemend.io.schema import Config
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded, log
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.plan.config import designs
from treemend.sequences.model_names import parse_model
from treemend.simulate.clock import on_the_clock
from treemend.simulate.coalescent import sorted_tree
from treemend.simulate.families import Branches, Rates, simulate_family, with_substitution_lengths
from treemend.simulate.sequences import simulate_sequences
from treemend.simulate.variation import EVENTS, branches_of, family_factors
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree


def run(job: Job) -> Iterator[Family]:
    """A family depends on its name, not on how many there are. Without sites, methods start from the true tree."""
    species, simulation, seed = job.one("species"), job.settings["simulation"], job.settings["seed"]
    conditions, engines = designs(simulation), {}
    if any(design["sites"] for design in conditions.values()):
        engines["simulation"] = f"seq-gen {seqgen.version()}" if simulation["engine"] == "seq-gen" else "builtin"
        log.info("Simulating sequences with %s", engines["simulation"])
    branches = {start: branches_of(one, species, random_stream(seed, "branches")) for start, one in conditions.items()}
    families = [(f"{start}{n + 1}", start) for start, design in conditions.items() for n in range(design["families"])]
    for name, start in families[slice(*job.settings["range"])]:
        factors = family_factors(conditions[start], random_stream(seed, "factors", name))
        family = Family(name=name, engines=engines, fingerprint=job.settings["fingerprint"], true_factors=factors)
        rng = random_stream(seed, "simulate", name)
        yield guarded(family, partial(_simulate, species, conditions[start], branches[start], rng))


def _simulate(
    species: SpeciesTree, design: Config, branches: Branches, rng: np.random.Generator, family: Family
) -> Family:
    assert family.true_factors is not None
    rates = Rates(*(family.true_factors * [design["rates"][event] for event in EVENTS]).tolist())
    history = simulate_family(species, rates, design["min_genes"], design["max_genes"], rng, branches)
    tree = sorted_tree(history, design["population"], rng) if design["population"] else history.tree
    tree = tree if branches.clock is None else on_the_clock(history, species, branches.clock)
    tree = with_substitution_lengths(tree, design["substitution_rate"], design["rate_variation"], rng)
    family = replace(family, genes=tree.names, species=history.gene_species, true_tree=tree, true_history=history)
    return replace(family, alignment=_sequences(tree, design, rng)) if design["sites"] else replace(family, tree=tree)


def _sequences(tree: Tree, design: Config, rng: np.random.Generator) -> Alignment:
    model = parse_model(design["substitution_model"])
    sites = int(rng.integers(design["sites"], max(design.get("max_sites", 0), design["sites"]) + 1))
    if design["engine"] == "builtin" or tree.leaves < 2:
        return simulate_sequences(tree, model, sites, rng)
    numbers = model.exchange.tolist(), model.frequencies.tolist(), model.categories, model.alpha, model.invariant
    return seqgen.simulate(tree, seqgen.Process(*numbers), sites, int(rng.integers(1, 2**31)))
