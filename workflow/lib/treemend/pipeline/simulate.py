"""The stage that simulates families."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.engines import seqgen
from treemend.io.alignment import Alignment
from treemend.pipeline.records import Family, guarded, log, random_stream
from treemend.pipeline.schema import Config
from treemend.sequences.substitution import parse_model
from treemend.simulate.families import Rates, simulate_family, with_substitution_lengths
from treemend.simulate.sequences import simulate_sequences
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree


def simulate_families(species: SpeciesTree, design: Config, numbers: range, seed: int) -> Iterator[Family]:
    """A family depends on its number, not on how many there are. Without sites, methods start from the true tree."""
    engines = {}
    if design["sites"]:
        engines["simulation"] = f"seq-gen {seqgen.version()}" if design["engine"] == "seq-gen" else "builtin"
        log.info("Simulating sequences with %s", engines["simulation"])
    for number in numbers:
        family = Family(name=f"family{number + 1}", engines=engines)
        yield guarded(family, partial(_simulate, species, design, random_stream(seed, "simulate", number)))


def _simulate(species: SpeciesTree, design: Config, rng: np.random.Generator, family: Family) -> Family:
    history = simulate_family(species, Rates(**design["rates"]), design["min_genes"], design["max_genes"], rng)
    tree = with_substitution_lengths(history.tree, design["substitution_rate"], design["rate_variation"], rng)
    family = replace(family, genes=tree.names, species=history.gene_species, true_tree=tree, true_history=history)
    return replace(family, alignment=_sequences(tree, design, rng)) if design["sites"] else replace(family, tree=tree)


def _sequences(tree: Tree, design: Config, rng: np.random.Generator) -> Alignment:
    model = parse_model(design["substitution_model"])
    if design["engine"] == "builtin" or tree.leaves < 2:
        return simulate_sequences(tree, model, design["sites"], rng)
    numbers = model.exchange.tolist(), model.frequencies.tolist(), model.categories, model.alpha, model.invariant
    return seqgen.simulate(tree, seqgen.Process(*numbers), design["sites"], int(rng.integers(1, 2**31)))
