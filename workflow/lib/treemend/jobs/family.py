"""A family as it passes from rule to rule."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from treemend.io.finding.sources import Source
from treemend.io.formats.alignment import Alignment
from treemend.native.arrays import Floats, Ints, Keys
from treemend.reconcile.record import Reconciliation
from treemend.results.records import Record
from treemend.sequences.model_names import asked_model, implemented, model_for, stand_in_notes
from treemend.sequences.patterns import site_patterns
from treemend.trees.sample import Sample
from treemend.trees.tree import Tree

if TYPE_CHECKING:  # A job imports only what its run uses.
    from treemend.sequences.evidence import Evidence


@dataclass(frozen=True, kw_only=True)
class Family(Record):
    """A family before any method. All its trees and rows number the genes alike. `seconds` is the model fit's."""

    genes: list[str] = field(default_factory=list)
    species: Ints = field(default_factory=lambda: np.zeros(0, np.int32))
    tree: Tree | None = None
    alignment: Alignment | None = None
    sample_files: tuple[Source, ...] = ()
    sample: Sample = ()
    unaligned: bool = False  # Its sequences await the aligner.
    model: str | None = None  # Of substitution: from a families file, or the one that was fitted
    pruned: list[str] = field(default_factory=list)  # Genes without a species
    evidence: "Evidence | None" = None
    strong: Keys | None = None  # See `Problem`
    true_tree: Tree | None = None
    true_history: Reconciliation | None = None
    true_factors: Floats | None = None  # Of its three rates, in a simulation
    # Of its batch. Snakemake compares contents, and would else miss a change in a file that only a later rule reads.
    fingerprint: str | None = None

    def model_name(self, configured: str) -> str:
        """Of substitution, in full, as it is used."""
        assert self.alignment is not None
        return implemented(asked_model(self.model, configured, self.alignment.is_dna))

    def noting_model(self, configured: str) -> "Family":
        assert self.alignment is not None
        return self.noting(*stand_in_notes(self.model, configured, self.alignment.is_dna))

    def check_letters(self, configured: str) -> None:
        """Refuses, in our own words, sequences that do not suit the model."""
        assert self.alignment is not None
        site_patterns(self.alignment, model_for(self.model_name(configured), self.alignment.is_dna).alphabet)

    @property
    def input_tree(self) -> Tree:
        assert self.tree is not None, "a family that has not failed has a tree after inference"
        return self.tree
