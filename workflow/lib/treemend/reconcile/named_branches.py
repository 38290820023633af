"""The branch or clade that a config names."""

from collections.abc import Sequence
from functools import reduce

from treemend.errors import InputError, nearest
from treemend.trees.species import SpeciesTree


def named_branch(given: str | Sequence[str], species: SpeciesTree, key: str) -> int:
    """By its name, or by species that span it."""
    names = [given] if isinstance(given, str) else given
    for name in names:
        if name not in species.names:
            raise InputError(
                f"`{key}` names '{name}', which the species tree lacks. Did you mean '{nearest(name, species.names)}'?"
            )
    return reduce(lambda a, b: int(species.lca[a, b]), map(species.names.index, names))
