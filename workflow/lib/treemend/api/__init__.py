"""The Python interface, for notebooks. `treemend` exports all that is public."""

from treemend.api.family import Family, read_family, read_species_tree
from treemend.api.result import Result
from treemend.errors import InputError
from treemend.trees.species import SpeciesTree

__all__ = ["Family", "InputError", "Result", "SpeciesTree", "read_family", "read_species_tree"]
