"""From what the user wrote to a whole config."""

import yaml

from treemend.errors import InputError
from treemend.pipeline.home import HOME
from treemend.pipeline.schema import Config, checked, schema
from treemend.sequences.substitution import parse_model

FAMILY_KEYS = ("gene_trees", "alignments")
INPUT_KEYS = ("species_tree", *FAMILY_KEYS, "gene_map", "true_trees", "simulation", "species_search")


def resolve(given: Config) -> Config:
    """Check a config and fill in its defaults. One that names no inputs is laid over the example."""
    if not any(key in given for key in INPUT_KEYS):
        given = yaml.safe_load((HOME / "config/config.yaml").read_text(encoding="utf-8")) | given
    config = checked(given, schema())
    if "species_search" in config:
        config["species_search"].setdefault("weak_edges", config["weak_edges"] if "weak_edges" in given else "all")
        if "posterior" in config:
            raise InputError("`posterior` needs branch lengths, which `species_search` does not give. Remove one.")
    if config["substitution_model"] != "auto":
        parse_model(config["substitution_model"])
    if "simulation" in config:
        _check_simulation(config)
    else:
        _check_inputs(config)
    return config


def _check_simulation(config: Config) -> None:
    simulation = config["simulation"]
    parse_model(simulation["substitution_model"])
    for key in (*FAMILY_KEYS, "gene_map", "true_trees"):
        if key in config:
            raise InputError(f"`simulation` makes its own families, so `{key}` would be ignored. Remove one of them.")
    if simulation["min_genes"] > simulation["max_genes"]:
        raise InputError("`simulation.min_genes` is above `simulation.max_genes`. Lower it.")


def _check_inputs(config: Config) -> None:
    if not any(key in config for key in FAMILY_KEYS):
        raise InputError("there are no gene families. Give `gene_trees`, `alignments` or `simulation`.")
    if "species_tree" not in config and "species_search" not in config:
        raise InputError("there is no species tree. Give `species_tree`, or `species_search: {k: 1}` to find one.")
    if "species_tree" not in config and "gene_map" not in config:
        raise InputError("without a species tree, the species come from `gene_map`. Give that file.")
