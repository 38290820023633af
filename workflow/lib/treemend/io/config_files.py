"""Read `--configfile` and `--config` as Snakemake does, but refuse a bad one in the user's terms."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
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
    content = _parsed(text)
    if not isinstance(content, dict):
        raise InputError("is not a config. Give lines such as `species_tree: species.nwk`.")
    return content


def _parsed(text: str) -> Any:
    with suppress(json.JSONDecodeError):
        return json.loads(text)
    try:
        return yaml.load(text, _StrictLoader)
    except yaml.YAMLError as error:
        fault = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        remedy = "Put a glob in quotes" if "alias" in fault else "Mend the last line named, or its indentation"
        raise InputError(f"is not valid YAML ({fault}). {remedy}.") from None
    except ValueError as error:
        raise InputError(
            f"has a value that looks like a date or number, but is none ({error}). Put it in quotes."
        ) from None


class _StrictLoader(yaml.SafeLoader):
    """YAML itself keeps the last of a repeated key in silence."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        for key, count in Counter(str(key.value) for key, _ in node.value).items():
            if count > 1:
                raise InputError(f"sets `{key}` more than once. Keep one.")
        return node
