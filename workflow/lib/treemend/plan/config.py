"""From what the user wrote to a whole config."""

from pathlib import Path

import yaml

from treemend.dating.bounds import check_scale
from treemend.errors import InputError
from treemend.io.finding.orthofinder import orthofinder_inputs
from treemend.io.formats.newick import ParsedTree
from treemend.io.home import HOME
from treemend.io.schema import Config, checked, schema
from treemend.io.species_tree import read_any_species_tree
from treemend.sequences.model_names import implemented, parse_model
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import star

FAMILY_KEYS = ("gene_trees", "alignments", "sequences", "tree_samples", "families_file", "orthofinder")
DATA_KEYS = ("species_tree", *FAMILY_KEYS, "gene_map", "true_trees")
OTHER_SPECIES_TREE = ("species_errors", "species_search", "species_rooting")  # Than a simulation's own
_INPUT_KEYS = (*DATA_KEYS, "simulation", "species_search")


def is_example(given: Config) -> bool:
    return not any(key in given for key in _INPUT_KEYS)


def resolve(given: Config) -> Config:
    """Check a config and fill in its defaults. One that names no inputs is laid over the example."""
    if is_example(given):
        given = yaml.safe_load((HOME / "config/config.yaml").read_text(encoding="utf-8")) | given
    config = checked(given, schema())
    if "study" in config:  # Its summary is made from these.
        config["outputs"] = list(dict.fromkeys([*config["outputs"], "tables", "trees", "xml"]))
    if "orthofinder" in config:
        config = orthofinder_inputs(config["orthofinder"]) | config
    if (path := config.get("species_tree", "")).startswith("resources/") and not Path(path).exists():
        config["species_tree"] = str(HOME / path) if (HOME / path).exists() else path
    if isinstance(config.get("outgroup"), str):
        config["outgroup"] = [name.strip() for name in config["outgroup"].split(",")]
    if "species_search" in config:
        config["species_search"].setdefault("weak_edges", config["weak_edges"] if "weak_edges" in given else "all")
        if "posterior" in config:
            raise InputError("`posterior` needs branch lengths, which `species_search` does not give. Remove one.")
        by_cost = config["species_search"]["by"] == "cost"
        config["species_search"].setdefault("starts", 4 if by_cost else 2)
        if not by_cost and (unused := config["species_search"].keys() & {"scan", "max_weak_edges"}):
            raise InputError(f"`species_search.{min(unused)}` belongs to the search by cost. Remove it, or `by`.")
    if "species_rooting" in config:
        _check_rooting(config)
    if "species_dating" in config:
        _check_dating(config)
    if config["substitution_model"] != "auto":
        parse_model(config["substitution_model"])
    if "simulation" in config:
        _check_simulation(config)
    else:
        _check_inputs(config)
    return config


def overlaid(base: Config, changes: Config) -> Config:
    """Mappings merge, but for a simulation's `conditions`. Anything else is replaced."""
    merged = {
        key: overlaid(base[key], value)
        for key, value in changes.items()
        if key != "conditions" and isinstance(value, dict) and isinstance(base.get(key), dict)
    }
    return base | changes | merged


def designs(simulation: Config) -> dict[str, Config]:
    """Each condition's whole design, by the start of its families' names."""
    base = {key: value for key, value in simulation.items() if key != "conditions"}
    return {
        f"{name}_": checked(overlaid(base, changes), schema()["$defs"]["design"], f"simulation.conditions.{name}")
        for name, changes in simulation.get("conditions", {}).items()
    } or {"family": base}


def given_species(config: Config) -> ParsedTree:
    return read_any_species_tree(Path(config["species_tree"]).expanduser(), config.get("outgroup", ()))


def _check_simulation(config: Config) -> None:
    for key in (*FAMILY_KEYS, "gene_map", "true_trees"):
        if key in config:
            raise InputError(f"`simulation` makes its own families, so `{key}` would be ignored. Remove one of them.")
    for design in designs(config["simulation"]).values():
        if implemented(name := design["substitution_model"]) != name or parse_model(name).speeds is not None:
            raise InputError(f"sequences cannot be simulated under {name}. Choose one matrix, with +G or +I.")
        for low, high in (("min_genes", "max_genes"), ("sites", "max_sites")):
            if design[low] > design.get(high, design[low]):
                raise InputError(f"`simulation.{low}` is above `simulation.{high}`. Lower it.")
        if design["population"] and design["clock_variation"]:
            raise InputError("a simulation cannot have both `population` and `clock_variation`. Remove one of them.")
        if design["species"] != config["simulation"]["species"]:
            raise InputError("the conditions of a simulation share one species tree. Set `species` for them all.")


def _check_inputs(config: Config) -> None:
    if not any(key in config for key in FAMILY_KEYS):
        raise InputError("there are no gene families. Give `gene_trees`, `alignments`, `sequences` or `simulation`.")
    if "species_tree" not in config and "species_search" not in config:
        raise InputError(
            "there is no species tree. Give `species_tree`, or `species_search: {by: likelihood}` to find one."
        )
    if not config.keys() & {"species_tree", "gene_map", "families_file"}:
        raise InputError("without a species tree, the species come from `gene_map`. Give that file.")


def species_constraint(settings: Config, simulated: SpeciesTree | None) -> ParsedTree:
    """The clades that a search must keep: a star if none. `settings` has the `names` of the user's species, if any."""
    if settings["names"] and "species_tree" in settings and settings["species_search"]["keep_clades"]:
        return given_species(settings)
    return ParsedTree(star(settings["names"] or (simulated.tree.names if simulated else [])), [""], {})


def _check_rooting(config: Config) -> None:
    for key in ("outgroup", "posterior"):
        if key in config:
            raise InputError(
                f"`{key}` needs a root that is known, and `species_rooting` finds one. Remove one of them."
            )
    if "candidates" in (rooting := config["species_rooting"]):
        if "species_tree" not in config or config.keys() & {"species_search", "species_errors"}:
            raise InputError("`species_rooting.candidates` are branches of a given, fixed `species_tree`. Remove them.")
        sides = rooting["candidates"]
        rooting["candidates"] = [[*map(str.strip, one.split(","))] if isinstance(one, str) else one for one in sides]


def _check_dating(config: Config) -> None:
    if "posterior" in config:
        raise InputError(
            "`posterior` takes the lengths of `species_tree`, and `species_dating` changes them. Remove one."
        )
    check_scale(config["species_dating"].get("ages", []))
    config["model"] = "dl" if config["model"] == "dl" else "dtl-dated"
