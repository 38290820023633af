"""Whether the species tree can do what a config asks of it."""

from pathlib import Path

from treemend.dating.bounds import named_bounds
from treemend.errors import Faults, naming
from treemend.errors.limits import LIMITS
from treemend.io.formats.shown_names import name_rows, read_shown_names
from treemend.io.schema import Config
from treemend.io.species_tree import as_species_tree, rooted_by, with_any_root
from treemend.plan.config import OTHER_SPECIES_TREE, given_species
from treemend.plan.posterior import check_posterior
from treemend.reconcile.named_polyploidies import named_polyploidies
from treemend.trees.species import SpeciesTree

_USUAL_SPECIES = 50
_DATED_HINT = (
    "The species tree is ultrametric. If its lengths are times, `model: dtl-dated` allows transfers only between "
    "contemporaries, and is often more accurate."
)


def check_species(config: Config) -> tuple[int, list[str]]:
    """About how many species there are, and hints for the user."""
    if "names" in config:
        name_rows(Path(config["names"]).expanduser())
    if "species_tree" not in config:
        count = config.get("simulation", {}).get("species", _USUAL_SPECIES)
        LIMITS.check("species", count, "the simulation has {} species", "Lower `simulation.species`")
        return count, _hints(config) if "simulation" in config else []

    path, parsed, faults = Path(config["species_tree"]).expanduser(), given_species(config), Faults()
    hints = []
    if "simulation" in config or "species_search" not in config:
        with faults:
            with naming(path):
                species = as_species_tree(with_any_root(parsed) if "species_rooting" in config else parsed)
                for side in config.get("species_rooting", {}).get("candidates", []):
                    rooted_by(with_any_root(parsed), side, "species_rooting.candidates")
            with faults, naming(path):
                hints = _check_dates(config, species)
            with faults, naming(path):
                _check_polyploidies(config, species)
            if "names" in config and config.keys().isdisjoint(OTHER_SPECIES_TREE):
                hints += read_shown_names(Path(config["names"]).expanduser(), species)[1]
            if "posterior" in config:
                check_posterior(config["posterior"], species, path)
    faults.check()
    return parsed.tree.leaves, hints


def _check_dates(config: Config, species: SpeciesTree) -> list[str]:
    if "species_dating" not in config and any(method["model"] == "dtl-dated" for method in config["methods"]):
        species.check_dated()
    if "simulation" in config:
        species.check_dated("A simulation needs a dated tree.")
    if config.keys().isdisjoint(OTHER_SPECIES_TREE):
        named_bounds(config.get("species_dating", {}).get("ages", []), species)
    return _hints(config) if species.is_dated else []


def _check_polyploidies(config: Config, species: SpeciesTree) -> None:
    """If the root or the branches are still to change, the names are checked when the rates are fitted."""
    for method in config["methods"] if config.keys().isdisjoint(OTHER_SPECIES_TREE) else []:
        if isinstance(entries := method.get("polyploidy"), list):
            has_dates = species.is_dated and "species_dating" not in config
            named_polyploidies(entries, species, method["model"] == "dtl-dated" and has_dates)


def _hints(config: Config) -> list[str]:
    models = {method["model"] for method in config["methods"]}
    is_given = config.keys().isdisjoint(["species_search", "species_rooting", "species_dating"])
    return [_DATED_HINT] if "dtl" in models and "dtl-dated" not in models and is_given else []
