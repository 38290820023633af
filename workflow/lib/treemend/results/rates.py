"""Rates fitted on all families together, as they pass between rules and reach rates.tsv."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # A run without rates writes their header, and should not wait for NumPy.
    from treemend.reconcile.optimise import Fit

_VALUES = ["duplication_rate", "transfer_rate", "loss_rate", "root_length", "root_origin", "evenness"]
RATE_COLUMNS = ["method", "purpose", *_VALUES, "families", "log_likelihood", "message"]


@dataclass(frozen=True)
class PooledRates:
    method: str
    purpose: str  # posterior, joint or marginal
    fit: "Fit"
    families: int
    notes: tuple[str, ...] = ()

    @property
    def message(self) -> str:
        bounds = [f"{name} ended at its {side} bound" for name, side in self.fit.at_bound.items()]
        return "; ".join([*bounds, *self.notes])

    def row(self) -> list[object]:
        counted = [self.families, self.fit.score] if self.families else [None, None]
        return [self.method, self.purpose, *map(self.fit.values.get, _VALUES), *counted, self.message]
