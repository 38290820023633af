"""The files that each family gets."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

from treemend.io.newick import format_newick
from treemend.pipeline.records import Outcome
from treemend.report.recphyloxml import RecPhyloXml
from treemend.trees.species import SpeciesTree

_UNSAFE = re.compile(r"[\x00-\x1f\x7f/\\%]|^\.")
_LONGEST = 200  # Bytes


def file_stem(family: str) -> str:
    """The family's name, with %XX for what could lead out of a folder or hide the file."""
    stem = _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", family)
    if len(stem.encode()) > _LONGEST:
        return (
            f"{stem.encode()[: _LONGEST - 20].decode(errors='ignore')}%{hashlib.sha256(stem.encode()).hexdigest()[:16]}"
        )
    return stem


def write_family_files(outcomes: Iterable[Outcome], species: SpeciesTree, trees: Path, reconciliations: Path) -> None:
    xml = RecPhyloXml(species)
    for folder in (trees, reconciliations):
        folder.mkdir(parents=True, exist_ok=True)
    for outcome in outcomes:
        if history := outcome.reconciliation:
            stem = file_stem(outcome.name)
            (trees / f"{stem}.nwk").write_text(format_newick(history.tree), encoding="utf-8")
            (reconciliations / f"{stem}.xml").write_text(xml.format(outcome.name, history), encoding="utf-8")
