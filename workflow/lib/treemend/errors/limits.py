"""How large an input may be. A job sets these once, from the config's `limits`."""

import math
from dataclasses import dataclass

from treemend.errors import InputError


@dataclass
class Limits:
    """There are none until they are set."""

    genes: float = math.inf
    species: float = 16_000  # But node numbers must fit the 16 bits of the LCA table.
    file_megabytes: float = math.inf
    table_gigabytes: float = math.inf

    def set(self, values: dict[str, float]) -> None:
        vars(self).update(values)

    def check(self, name: str, amount: float, what: str, remedy: str) -> None:
        """`what` has a place for the amount, and `remedy` is what the user can do besides raising the limit."""
        if amount > (limit := getattr(self, name)):
            shown = what.replace("{}", f"{amount:,.0f}" if amount >= 10 or amount % 1 == 0 else f"{amount:.2g}")
            raise InputError(f"{shown}, above the limit of {limit:,g}. {remedy}, or raise `limits.{name}`.")


LIMITS = Limits()
