"""The config's `missing_genes`, as a number or a table, for the whole run and for single methods."""

from collections.abc import Sequence
from pathlib import Path

from treemend.errors import InputError
from treemend.io.formats.missing_genes import doubt_of_shares, read_missing_table
from treemend.io.schema import Config


def check_missing_genes(config: Config, species: Sequence[str] | None) -> list[str]:
    """Returns warnings. Tables are read into the methods. The run's own is checked even if no method uses it."""
    if "species_tree" not in config and any(map(_has_table, config["methods"])):
        raise InputError("a table of `missing_genes` needs `species_tree`. Give one share for all species.")
    settings = [one for one in (config.copy(), *config["methods"]) if species or not _has_table(one)]
    return list(dict.fromkeys(warning for one in settings for warning in read_missing_genes(one, species or [])))


def read_missing_genes(settings: Config, species: Sequence[str]) -> list[str]:
    """Replace the path of a table by its content, and return warnings."""
    if _has_table(settings):
        settings["missing_genes"], warnings = read_missing_table(Path(settings["missing_genes"]).expanduser(), species)
        return warnings
    share = settings.get("missing_genes", 0)
    return [] if isinstance(share, dict) else doubt_of_shares("`missing_genes`", [share])


def _has_table(settings: Config) -> bool:
    return isinstance(settings.get("missing_genes"), str)
