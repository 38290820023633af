"""What the config's `posterior` says of the species tree's branches."""

from pathlib import Path

import numpy as np

from treemend.errors import InputError, listing
from treemend.io.formats.table import read_branch_numbers
from treemend.io.schema import Config
from treemend.native.arrays import Floats
from treemend.trees.species import SpeciesTree

RATES = ("duplication_rate", "loss_rate")


def check_posterior(options: Config, species: SpeciesTree, path: Path) -> None:
    """`path` is the species tree's."""
    if not (species.tree.length[:-1] >= 0).all():
        raise InputError(
            f"{path}: has missing or negative branch lengths, and `posterior` needs them all. "
            "Give a tree with lengths, or remove `posterior`."
        )
    own_rates(options, species)


def needs_fitting(options: Config) -> bool:
    return "rates" not in options and not all(name in options for name in RATES)


def branch_lengths(options: Config, species: SpeciesTree) -> Floats:
    """Many programs write 0 on a root that has no branch."""
    *others, root = species.tree.length
    return np.append(others, options.get("root_length", root if root > 0 else np.mean(others)))


def own_rates(options: Config, species: SpeciesTree) -> dict[int, list[float]]:
    if "rates" not in options:
        return {}
    path = Path(options["rates"]).expanduser()
    rates = read_branch_numbers(path, species.names, RATES)
    absent = [name for branch, name in enumerate(species.names) if branch not in rates]
    if absent and not all(name in options for name in RATES):
        raise InputError(
            f"{path}: has no rates for {listing(absent)}. Add them, or set `duplication_rate` and `loss_rate` for the "
            "other branches. Inner branches have the names in a run's species_tree.nwk."
        )
    return rates
