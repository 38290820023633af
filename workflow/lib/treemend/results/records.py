"""What became of a family under a method, which every result is written from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from treemend.evaluate.events import Tally
from treemend.native.arrays import Floats
from treemend.reconcile.record import Reconciliation
from treemend.trees.tree import Tree

if TYPE_CHECKING:  # A job imports only what its run uses.
    from treemend.reconcile.likelihood.kernels.clades import Clades
    from treemend.reconcile.posterior.space import Space


@dataclass(frozen=True, kw_only=True)
class Record:
    name: str  # Of the family
    origin: str = ""  # Its files, for messages
    status: str = "ok"
    notes: tuple[str, ...] = ()
    seconds: float = 0.0
    engines: dict[str, str] = field(default_factory=dict)  # By stage, with versions

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True, kw_only=True)
class Outcome(Record):
    """A family under one method."""

    method: str
    substitution_model: str = ""
    sample: str = ""  # `given` or `bootstraps`, if the method used a sample of trees
    tree: Tree | None = None
    figures: dict[str, float | str] = field(default_factory=dict)  # Cells of families.tsv
    drawn: Sequence[Tree] = ()  # See `Problem`
    clades: "Clades | None" = None  # The same
    cuts: tuple[int, ...] = ()  # The same, for those clades
    factors: Floats | None = None  # Of its own three rates
    factor_intervals: Floats | None = None
    true_factors: Floats | None = None
    samples: Sequence[Reconciliation] = ()  # Drawn trees with their histories, if they are to be written
    reconciliation: Reconciliation | None = None
    optimal_roots: list[int] = field(default_factory=list)  # Nodes above which the root costs the same
    changed: list[int] = field(default_factory=list)  # Nodes above which is an edge that the input tree lacks
    space: "Space | None" = None
    tallies: dict[str, Tally] = field(default_factory=dict)
    calibration: Floats | None = None  # See `evaluate.calibration`
