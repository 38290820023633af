"""The rows of highways.tsv and branch_rates.tsv that are worth showing."""

import math
from collections.abc import Iterable

from treemend.results.table import Row

RATE_WORDS = {"duplication": "duplication", "loss": "loss", "transfer": "giving genes", "recipient": "receiving genes"}
_FALSE_DISCOVERIES, _LEAST_FOLD = 0.05, 1.5


def accepted(highways: Iterable[Row]) -> list[Row]:
    return [row for row in highways if float(row["q_value"]) <= _FALSE_DISCOVERIES]


def unusual(branch_rates: Iterable[Row]) -> list[tuple[Row, str]]:
    """Each row with a rate whose factor is far from 1 and whose interval excludes it, the farthest first."""
    found = [
        (abs(math.log(float(row[f"{rate}_factor"]))), row, rate)
        for row in branch_rates
        for rate in RATE_WORDS
        if row[f"{rate}_factor"] and not float(row[f"{rate}_factor_low"]) <= 1 <= float(row[f"{rate}_factor_high"])
    ]
    found.sort(key=lambda one: -one[0])
    return [(row, rate) for distance, row, rate in found if distance >= math.log(_LEAST_FOLD)]
