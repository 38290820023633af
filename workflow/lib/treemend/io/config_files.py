"""Read `--configfile` and `--config` as Snakemake does, but refuse a bad one in the user's terms."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from treemend.errors import InputError, naming
from treemend.io.text import read_text
from treemend.io.whole import write_whole


def config_layers(paths: Sequence[Path], settings: Sequence[str] = ()) -> Iterator[dict[str, Any]]:
    """Each overrides those before it."""
    for path in paths:
        text = read_text(path)
        with naming(path):
            yield _mapping(text)
    for setting in settings:
        with naming("--config"):
            yield _mapping(setting.replace("=", ": ", 1))


def in_utf8(path: Path, folder: Path) -> Path:
    """The config or, since Snakemake reads only UTF-8, a copy of it below the run's folder."""
    with suppress(UnicodeDecodeError):
        if "\0" not in path.read_text(encoding="utf-8"):
            return path
    text = read_text(path)
    copy = folder.absolute() / ".snakemake/configs" / hashlib.sha256(text.encode()).hexdigest()[:16] / path.name
    write_whole(copy, text)
    return copy


def repeated_keys(paths: Sequence[Path]) -> Iterator[str]:
    """For config files that Snakemake has read already."""
    for path in paths:
        try:
            _parsed(path.read_text(encoding="utf-8"))
        except _RepeatedKey as error:
            yield f"{path}: {error} The last one is used."
        except (InputError, OSError, UnicodeDecodeError):
            continue  # Snakemake reads more, such as its YAML templates.


class _RepeatedKey(InputError):
    def __init__(self, key: str) -> None:
        super().__init__(f"sets `{key}` more than once. Keep one.")


def _check_keys(keys: Iterable[str]) -> None:
    """YAML and JSON themselves keep the last of a repeated key in silence."""
    for key, count in Counter(keys).items():
        if count > 1:
            raise _RepeatedKey(key)


def _json_mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    _check_keys(key for key, _ in pairs)
    return dict(pairs)


def _mapping(text: str) -> dict[str, Any]:
    content = _parsed(text)
    if not isinstance(content, dict):
        raise InputError("is not a config. Give lines such as `species_tree: species.nwk`.")
    return content


def _parsed(text: str) -> Any:
    with suppress(json.JSONDecodeError):
        return json.loads(text, object_pairs_hook=_json_mapping)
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
    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        _check_keys(str(key.value) for key, _ in node.value)
        return node
