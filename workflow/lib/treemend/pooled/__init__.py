"""What is learnt from all families together: rates by family and branch, and highways."""

from collections.abc import Sequence
from typing import TypeVar

Family = TypeVar("Family")

FEWEST_FOR_FACTORS = 10  # Fewer families could not tell their own rates from the pooled ones.
FEWEST_FOR_ADEQUACY = 30  # The means of fewer are far from normal.
LEAST_ERRORS = 2.33  # Of a gain in log-likelihood, for Vuong's test at 1%: wrong trees gain or lose much by chance.
FALSE_DISCOVERIES = 0.05  # The highest q-value of a finding
_HIGHEST_CUT = 4  # Genes, as where trees need four. Higher limits come with other choices than by size.


def size_cut(sizes: Sequence[int]) -> int:
    """The number of genes below which families seem to have been left out of a data set."""
    return min(*sizes, _HIGHEST_CUT) if len(sizes) >= FEWEST_FOR_FACTORS else 1


def half_of(families: Sequence[Family], turn: int) -> Sequence[Family]:
    """For a round that only brings a fit nearer. The two halves take turns, so their noise evens out."""
    return families[turn % 2 :: 2] if len(families) >= 2 * FEWEST_FOR_FACTORS else families
