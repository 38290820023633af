"""A family's tree and history, as tables, text and pictures."""

import os
from dataclasses import dataclass, field
from io import StringIO
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from Bio import Phylo
from Bio.Phylo import BaseTree

from treemend.draw.family import draw_families
from treemend.draw.scene import Scene
from treemend.draw.scene_files import format_svg, save_scene
from treemend.draw.subjects import lineages_of
from treemend.io.formats.newick_writer import format_newick
from treemend.reconcile.record import Reconciliation
from treemend.results.family_tables import FAMILY_TABLES
from treemend.results.nhx import Nhx
from treemend.results.records import Outcome
from treemend.results.recphyloxml import RecPhyloXml
from treemend.results.subject import SpeciesCells, Subject
from treemend.results.table import line, plain
from treemend.trees.species import SpeciesTree

FilePath: TypeAlias = str | os.PathLike[str]
_NAMES = ["family", "method", "species", "recipient", "node", "gene_a", "gene_b", "transferred", "branch", "donor"]
_NAMES += ["level", "group", "gene", "arose_in", "parent", "polyploidy"]


@dataclass(frozen=True)
class Result:
    """A rooted gene tree and its history. A notebook shows it as a picture."""

    species_tree: SpeciesTree = field(repr=False)
    _outcome: Outcome = field(repr=False)

    @property
    def summary(self) -> pd.Series:
        """Its row of families.tsv."""
        return self._table("families").iloc[0].dropna()

    @property
    def events(self) -> pd.DataFrame:
        """Its rows of events.tsv."""
        return self._table("events")

    @property
    def orthologs(self) -> pd.DataFrame:
        return self._table("orthologs")

    @property
    def orthogroups(self) -> pd.DataFrame:
        """Its rows of orthogroups.tsv.gz."""
        return self._table("orthogroups")

    @property
    def ohnologs(self) -> pd.DataFrame:
        """Its rows of ohnologs.tsv.gz. The method needs a `polyploidy`, best with its `retention`."""
        return self._table("ohnologs")

    @property
    def subgenomes(self) -> pd.DataFrame:
        """Its rows of subgenomes.tsv.gz."""
        return self._table("subgenomes")

    @property
    def alternatives(self) -> pd.DataFrame:
        """Its rows of alternatives.tsv."""
        return self._table("alternatives")

    @property
    def contents(self) -> pd.DataFrame:
        """Its rows of contents.tsv.gz."""
        return self._table("contents")

    @property
    def transfers(self) -> pd.DataFrame:
        """Its rows of family_transfers.tsv.gz."""
        return self._table("family_transfers")

    @property
    def samples(self) -> list[str]:
        """For `joint` and `marginal`, sampled reconciled trees in NHX."""
        nhx = Nhx(self.species_tree)
        return [nhx.format(history, ()) for history in self._outcome.samples]

    @property
    def newick(self) -> str:
        return format_newick(self._history.tree)

    @property
    def recphyloxml(self) -> str:
        return RecPhyloXml(self.species_tree).format(self._outcome.name, self._history)

    def to_biopython(self) -> BaseTree.Tree:
        return Phylo.read(StringIO(self.newick), "newick", rooted=True)

    def draw(self, path: FilePath) -> None:
        """The gene tree inside the species tree, as a .svg or .pdf file."""
        save_scene(self._scene(), Path(path))

    def __repr__(self) -> str:
        counts = ", ".join(f"{self._outcome.figures[name]} {name}" for name in ("duplications", "transfers", "losses"))
        return f"<Result of {self._outcome.method} for {self._outcome.name}: {counts}>"

    def _repr_svg_(self) -> str:
        return format_svg(self._scene())

    @property
    def _history(self) -> Reconciliation:
        assert self._outcome.reconciliation is not None
        return self._outcome.reconciliation

    def _scene(self) -> Scene:
        family = lineages_of(self._outcome, RecPhyloXml(self.species_tree))
        return draw_families(f"{family.name} by {self._outcome.method}", self.species_tree, [family])

    def _table(self, name: str) -> pd.DataFrame:
        columns, rows = FAMILY_TABLES[name]
        subject = Subject(self._outcome, SpeciesCells(self.species_tree))
        text = line(["family", "method", *columns]) + "".join(rows(subject))
        names = dict.fromkeys(_NAMES, plain)
        return pd.read_csv(StringIO(text), sep="\t", converters=names, keep_default_na=False, na_values=[""])
