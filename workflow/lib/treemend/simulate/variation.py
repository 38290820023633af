"""Rates that differ by family and by branch, as a simulation's design asks."""

from functools import partial

import numpy as np

from treemend.errors import InputError
from treemend.io.schema import Config
from treemend.native.arrays import Floats
from treemend.reconcile.named_branches import named_branch
from treemend.simulate.clock import clock_rates
from treemend.simulate.families import Branches
from treemend.simulate.lineages import Lineages
from treemend.simulate.polyploidy import planted
from treemend.trees.species import SpeciesTree

EVENTS = ("duplication", "transfer", "loss")


def family_factors(design: Config, rng: np.random.Generator) -> Floats:
    return np.exp(design["family_variation"] * rng.standard_normal(len(EVENTS)))


def branches_of(design: Config, species: SpeciesTree, rng: np.random.Generator) -> Branches:
    factors = np.exp(design["branch_variation"] * rng.standard_normal((species.tree.size, len(EVENTS))))
    branch = partial(named_branch, species=species, key="simulation")
    for name, own in design.get("branch_factors", {}).items():
        for event, factor in own.items():
            factors[branch(name), EVENTS.index(event)] = factor
    highways = [(branch(one["donor"]), branch(one["recipient"]), one["rate"]) for one in design.get("highways", [])]
    born = np.append(species.ages[species.tree.parent[:-1]], np.inf)
    for donor, recipient, _ in highways:
        if donor == recipient or species.ages[[donor, recipient]].max() >= born[[donor, recipient]].min():
            raise InputError(
                f"`simulation.highways` joins {species.names[donor]} and {species.names[recipient]}, which are not two "
                "species that live at the same time. Choose others."
            )
    lineages = Lineages.of(species).with_unsampled(count, rng) if (count := design["unsampled_species"]) else None
    passing = design["replacing"], design["distance_decay"], planted(design.get("polyploidies", []), species)
    clock = clock_rates(species, design["clock_variation"], rng) if design["clock_variation"] else None
    return Branches(factors, highways, design["late_origins"], lineages, *passing, clock)
