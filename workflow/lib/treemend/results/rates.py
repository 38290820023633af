"""Rates fitted on all families together, as they pass between rules and reach rates.tsv."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from treemend.results.table import Row

if TYPE_CHECKING:  # A run without rates writes their header, and should not wait for NumPy.
    from treemend.pooled.polyploidy.copies import Copies
    from treemend.pooled.polyploidy.verdicts import Verdict
    from treemend.pooled.sorting import Sorting
    from treemend.pooled.trials import Trial
    from treemend.pooled.varying import Variation
    from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
    from treemend.reconcile.likelihood.components.replacement import Replacement
    from treemend.reconcile.optimise import Fit

_VALUES = ["duplication_rate", "transfer_rate", "loss_rate", "root_length", "root_origin", "evenness"]
RATE_COLUMNS = ["method", "purpose", *_VALUES, "families", "log_likelihood", "message", "population"]
RATE_COLUMNS += ["rates_by", "fewest_genes", "timeliness"]
_OF_TRANSFERS = ["unsampled_share", "absence", "distance_decay", "replacing_share", "replacing_chance"]
RATE_COLUMNS += _OF_TRANSFERS
PROCESS_COLUMNS = ["method", "process", "kept", "families", "gain", "error", "against"]
PROCESS_COLUMNS += ["transfers_with", "transfers_without"]

POLYPLOIDY_COLUMNS = ["method", "branch", "parent", "retention", "retention_low", "retention_high", "gain", "q_value"]
POLYPLOIDY_COLUMNS += ["kept", "late_share", "converted_share"]

ADEQUACY_COLUMNS = ["method", "statistic", "observed", "expected", "expected_low", "expected_high", "p_value"]

_EVENTS = ["duplication", "transfer", "loss"]


def factor_columns(rates: list[str]) -> list[str]:
    return [f"{rate}_factor{end}" for rate in rates for end in ("", "_low", "_high")] + [
        f"true_{one}_factor" for one in _EVENTS
    ]


FAMILY_RATE_COLUMNS = factor_columns(_EVENTS)
BRANCH_RATE_COLUMNS = ["method", "branch", *factor_columns([*_EVENTS, "recipient"])]

DISCORDANCE_COLUMNS = ["method", "branch", "concordant", "first", "second", "first_clade", "second_clade", "p_unequal"]
DISCORDANCE_COLUMNS += ["lineages", "coalescent_length"]


def rounded(values: Iterable[float]) -> list[float]:
    return [float(f"{value:.3g}") for value in values]


def family_scores(families: Iterable[Row]) -> defaultdict[str, dict[str, float]]:
    """The reconciliation log-likelihoods in the rows of families.tsv, by method and family."""
    scores = defaultdict[str, dict[str, float]](dict)
    for row in families:
        if score := row["reconciliation_log_likelihood"]:
            scores[row["method"]][row["family"]] = float(score)
    return scores


@dataclass(frozen=True)
class PooledRates:
    method: str
    purpose: str  # posterior, joint or marginal
    fit: "Fit"
    families: int
    notes: tuple[str, ...] = ()
    variation: "Variation | None" = None  # Of joint and marginal. Its pooled rates are the ones in use.
    sorting: "Sorting | None" = None
    tried_sorting: bool = False
    fitted_on: frozenset[str] = frozenset()  # The families, by name
    transfer_parts: frozenset[str] = frozenset()
    replacement: "Replacement | None" = None
    trials: "tuple[Trial, ...]" = ()
    polyploidies: "tuple[Polyploidy, ...]" = ()  # Those in use
    verdicts: "tuple[Verdict, ...]" = ()
    copies: "Mapping[int, Copies]" = field(default_factory=dict)  # By branch

    @property
    def message(self) -> str:
        bounds = [f"{name} ended at its {side} bound" for name, side in self.fit.at_bound.items()]
        return "; ".join([*bounds, *self.notes])

    def row(self, scores: Mapping[str, float]) -> list[object]:
        """`scores` are the method's `family_scores`. The fit's own score has priors, and comes before any factors."""
        counted = [self.families, self.fit.score] if self.families else [None, None]
        if self.variation:
            own = [score for family, score in scores.items() if family in self.fitted_on]
            counted = [len(own), math.fsum(own)] if own else [None, None]
        values = self._values
        population = rounded([self.sorting.population])[0] if self.sorting else 0 if self.tried_sorting else None
        given = [",".join(self.variation.units), self.variation.fewest_genes] if self.variation else [None, None]
        later = [population, *given, *map(values.get, ["timeliness", *_OF_TRANSFERS])]
        return [self.method, self.purpose, *map(values.get, _VALUES), *counted, self.message, *later]

    def process_rows(self) -> Iterator[list[object]]:
        for process, is_kept, families, gain, error, against, *transfers in self.trials:
            yield [
                self.method,
                process,
                str(is_kept).lower(),
                families,
                round(gain, 1),
                round(error, 1),
                against,
                *(round(one, 1) for one in transfers),
            ]

    @property
    def _values(self) -> dict[str, float]:
        if not self.variation:
            return self.fit.values
        if not (found := self.replacement):
            return vars(self.variation.rates) | {"replacing_share": 0, "replacing_chance": 0}
        rates = found.for_draws(self.variation.rates)
        own = {
            "replacing_share": found.share,
            "replacing_chance": found.chance,
            "loss_rate": rates.loss_rate * found.plain,
        }
        return vars(rates) | own
