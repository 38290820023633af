"""The files that each family gets."""

from collections.abc import Iterable
from pathlib import Path

from treemend.io.file_names import file_stem
from treemend.io.newick_writer import format_newick
from treemend.results.nhx import Nhx
from treemend.results.records import Outcome
from treemend.results.recphyloxml import RecPhyloXml
from treemend.trees.species import SpeciesTree


def write_family_files(
    outcomes: Iterable[Outcome], species: SpeciesTree, trees: Path, reconciliations: Path, annotated: Path
) -> None:
    xml, nhx = RecPhyloXml(species), Nhx(species)
    for folder in (trees, reconciliations, annotated):
        folder.mkdir(parents=True, exist_ok=True)
    for outcome in outcomes:
        if history := outcome.reconciliation:
            stem = file_stem(outcome.name)
            (trees / f"{stem}.nwk").write_text(format_newick(history.tree), encoding="utf-8")
            (reconciliations / f"{stem}.xml").write_text(xml.format(outcome.name, history), encoding="utf-8")
            (annotated / f"{stem}.nhx").write_text(nhx.format(history, outcome.changed), encoding="utf-8")
