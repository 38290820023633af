"""Read `--configfile` and `--config` as Snakemake does, but refuse a bad one in the user's terms."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from treemend.errors import InputError, naming


def config_layers(paths: Sequence[Path], settings: Sequence[str] = ()) -> Iterator[dict[str, Any]]:
    """Each overrides those before it."""
    for path in paths:
        with naming(path):
            try:
                text = path.read_text(encoding="utf-8")
            except UnicodeDecodeError:
                raise InputError("is not in UTF-8, which Snakemake needs of a config. Save it as UTF-8.") from None
            yield _mapping(text)
    for setting in settings:
        with naming("--config"):
            yield _mapping(setting.replace("=", ": ", 1))


def _mapping(text: str) -> dict[str, Any]:
    try:
        content = yaml.safe_load(text)
    except yaml.YAMLError as error:
        fault = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise InputError(f"is not valid YAML ({fault}). Mend that line.") from None
    if not isinstance(content, dict):
        raise InputError("is not a config. Give lines such as `species_tree: species.nwk`.")
    return content
