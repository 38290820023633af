"""The rows of the tables for all families that are worth showing."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.pooled import FALSE_DISCOVERIES, LEAST_ERRORS
from treemend.results.table import Row

EVENTS = ("duplication", "transfer", "loss")
RATE_WORDS = {"duplication": "duplication", "loss": "loss", "transfer": "giving genes", "recipient": "receiving genes"}
_LEAST_FOLD = 1.5
_FAR_AHEAD, _LEAST_SHARE = 2, 0.1  # Of a branch's first alternative
_CLEAR_GAIN = 10  # In log-likelihood. Below it, a model that is a little wrong could have made the difference.


def accepted(highways: Iterable[Row]) -> list[Row]:
    return [row for row in highways if float(row["q_value"]) <= FALSE_DISCOVERIES]


def unseen_families(genomes: Sequence[Row], parent: Ints) -> Floats:
    """Those that each node has and the data lack. `genomes` are one method's rows, in the nodes' order."""
    own, gained, lost, genes = (
        np.array([float(row.get(column) or 0) for row in genomes])
        for column in ("families", "families_gained", "families_lost", "missing")
    )
    return (own[parent] + gained - lost - own).clip(min=0) * (genes > 0)


def without_genes(genomes: Iterable[Row], species: Collection[str]) -> set[str]:
    """The `species` of which the families have no gene."""
    return set(species) - {row["branch"] for row in genomes if float(row["copies"])}


def unusual(branch_rates: Iterable[Row], empty: Collection[str]) -> list[tuple[Row, str]]:
    """Each row with a rate whose factor is far from 1 and whose interval excludes it, the farthest first.

    The rates of an `empty` species are no finding: its genes were more likely left out.
    """
    found = [
        (abs(math.log(float(row[f"{rate}_factor"]))), row, rate)
        for row in branch_rates
        if row["branch"] not in empty
        for rate in RATE_WORDS
        if row[f"{rate}_factor"] and not float(row[f"{rate}_factor_low"]) <= 1 <= float(row[f"{rate}_factor_high"])
    ]
    found.sort(key=lambda one: -one[0])
    return [(row, rate) for distance, row, rate in found if distance >= math.log(_LEAST_FOLD)]


def lopsided(discordance: Iterable[Row]) -> list[tuple[Row, str]]:
    """Each branch with one alternative far ahead of the other, which sorting cannot explain, and what that may mean."""
    rows = sorted(discordance, key=lambda row: -float(row["first"]))
    tests = Counter(row["method"] for row in rows)
    found = []
    for row in rows:
        concordant, first, second = (float(row[name]) for name in ("concordant", "first", "second"))
        if float(row["p_unequal"]) * tests[row["method"]] <= FALSE_DISCOVERIES:
            if first > concordant:
                found.append((row, "may be wrong"))
            elif first >= max(_FAR_AHEAD * second, _LEAST_SHARE):
                found.append((row, "may have had gene flow"))
    return found


def undecided(processes: Iterable[Row]) -> list[Row]:
    """The trials in which neither of two rivals is clearly ahead."""
    return [row for row in processes if row["against"] and abs(float(row["gain"])) < LEAST_ERRORS * float(row["error"])]


def is_possible_root(root: Row) -> bool:
    return float(root["p_au"]) > FALSE_DISCOVERIES


def kept(polyploidies: Iterable[Row]) -> list[Row]:
    return [row for row in polyploidies if row["kept"] == "true"]


def is_close_to_a_burst(polyploidy: Row) -> bool:
    """Whether single events explain the data nearly as well as one that was kept."""
    return polyploidy["kept"] == "true" and float(polyploidy["gain"] or "inf") < _CLEAR_GAIN


def is_unusual_function(row: Row, event: str) -> bool:
    return float(row[f"{event}_q_value"] or 1) <= FALSE_DISCOVERIES
