"""Read the families file of GeneRax or AleRax."""

import re
from collections.abc import Container
from pathlib import Path

from treemend.errors import InputError, nearest
from treemend.io.text import read_text

_KEYS = ("starting_gene_tree", "gene_tree", "alignment", "mapping", "subst_model", "likelihoods")
_UNSET = ("", "__random__")


def read_families_file(path: Path) -> dict[str, dict[str, str]]:
    """Each family's values. A relative path starts from the working directory or, failing that, from the file."""
    families: dict[str, dict[str, str]] = {}
    family = None
    for number, whole_line in enumerate(read_text(path).split("\n"), 1):
        line, place = re.sub(r"(^|\s)#.*|#\s.*|(?<=])#.*", "", whole_line).strip(), f"{path}, line {number}"
        if not line or line.upper() == "[FAMILIES]":
            continue
        key, equals, value = map(str.strip, line.partition("="))
        if line.startswith("-"):
            if not (name := line[1:].strip()) or name in families:
                raise InputError(f"{place}: the family's name is empty or taken. Give each family its own.")
            family = families[name] = {}
        elif family is None or not equals:
            raise InputError(f"{place}: has '{line[:40]}'. Give '- family', then lines such as 'alignment = file'.")
        elif key not in _KEYS:
            raise InputError(f"{place}: unknown key '{key}'. Did you mean '{nearest(key, _KEYS)}'?")
        elif value.partition("#")[0] not in _UNSET:
            value = value if _file(value, path) else value.partition("#")[0]  # A file's name may hold a #.
            file = _file(value, path)
            family[key] = _model_in(file) if file and key == "subst_model" else str(file or value)
    if not families:
        raise InputError(f"{path}: lists no family. Start each with a line '- name'.")
    return {_without_comment(name, values, families): values for name, values in families.items()}


def _without_comment(name: str, values: dict[str, str], taken: Container[str]) -> str:
    """In `OG1#porin`, the # starts a comment unless the family's files have it too."""
    start = name.partition("#")[0]
    return name if not start or start in taken or any("#" in value for value in values.values()) else start


def _file(value: str, beside: Path) -> Path | None:
    return next((one for one in (Path(value).expanduser(), beside.parent / value) if _exists(one)), None)


def _exists(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A model with all its parameters is too long for a name.
        return False


def _model_in(path: Path) -> str:
    """raxml-ng's bestModel file gives the model, a comma, and the sites."""
    return re.split(r",(?![^{]*})", read_text(path))[0].strip()
