"""Check a config against the schema, in the user's terms, and fill in its defaults."""

import copy
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from treemend.errors import InputError, nearest
from treemend.io.home import HOME

if TYPE_CHECKING:
    from jsonschema import ValidationError

Config = dict[str, Any]

_KINDS = {"integer": "a whole number", "string": "text", "object": "a mapping", "array": "a list"}
_KINDS |= {"number": "a number", "boolean": "true or false"}
_BOUNDS = {"minimum": "at least", "maximum": "at most", "exclusiveMinimum": "above"}


@cache
def schema() -> Config:
    """With every reference replaced by what it refers to."""
    import yaml  # Not every job that knows the type of a config reads one.

    raw = yaml.load(
        (HOME / "workflow/schemas/config.schema.yaml").read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    )

    def expanded(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        own = {key: expanded(value) for key, value in node.items() if key != "$ref"}
        return expanded(raw["$defs"][node["$ref"].rpartition("/")[2]]) | own if "$ref" in node else own

    return expanded(raw)


def checked(value: Any, rules: Config, place: str = "") -> Any:
    """A copy of `value` with defaults, or an error that lists every fault."""
    from jsonschema import Draft202012Validator  # Slow to import, and few jobs check anything.

    value = _completed(value, rules)
    faults = [fault for error in Draft202012Validator(rules).iter_errors(value) for fault in _describe(error, place)]
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    return value


def _completed(value: Any, rules: Config) -> Any:
    """Also mends types: `--config` and YAML deliver 3.5, 1e-3 and inf as text, and the name 2024 as a number."""
    kind = rules.get("type")
    if value is None and kind == "object":
        value = {}
    if isinstance(value, dict) and "properties" in rules:
        known = rules["properties"]
        value = {key: copy.deepcopy(rule["default"]) for key, rule in known.items() if "default" in rule} | value
        return {str(key): _completed(item, known.get(key, {})) for key, item in value.items()}
    if isinstance(value, list):
        return [_completed(item, rules.get("items", {})) for item in value]
    if kind == ["string", "array"] and type(value) is int:
        return str(value)
    if kind in ("number", "integer", ["number", "string"]) and isinstance(value, str | float):
        with suppress(ValueError):
            number = float(str(value).replace(".inf", "inf"))
            return "nan" if math.isnan(number) else int(number) if kind == "integer" and number.is_integer() else number
    if (kind == "boolean" or False in rules.get("enum", [])) and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return str(value) if kind == "string" and type(value) in (int, float) else value


def _describe(error: "ValidationError", place: str) -> Iterator[str]:
    place = ".".join(filter(None, [place, *map(str, error.absolute_path)]))
    rules, within = error.schema, f" in `{place}`" if place else ""
    if error.validator == "additionalProperties":
        for key in error.instance:
            if key not in rules["properties"]:
                yield f"unknown key `{key}`{within}. Did you mean `{nearest(key, rules['properties'])}`?"
    elif error.validator == "required":
        yield from (f"`{key}` is missing{within}. Add it." for key in rules["required"] if key not in error.instance)
    else:
        yield f"`{place}` is {'empty' if error.instance is None else repr(error.instance)}. Give {_expected(rules)}."


def _expected(rules: Config) -> str:
    if "expected" in rules:
        return rules["expected"]
    if "enum" in rules:
        return "one of " + ", ".join(map(str, rules["enum"]))
    details = [f"{words} {rules[bound]}" for bound, words in _BOUNDS.items() if bound in rules]
    details += ["not empty"] * ("minItems" in rules) + ["without repeats"] * ("uniqueItems" in rules)
    return ", ".join([_KINDS[rules["type"]], *details])
