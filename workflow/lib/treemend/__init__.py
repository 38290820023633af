"""Correct gene trees against a species tree and reconcile them. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from treemend.api import Family, InputError, Result, SpeciesTree, read_family, read_species_tree

__all__ = ["Family", "InputError", "Result", "SpeciesTree", "read_family", "read_species_tree"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    """Every job imports this package, and should not wait for pandas."""
    if name in __all__:
        return getattr(import_module("treemend.api"), name)
    raise AttributeError(f"module 'treemend' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
