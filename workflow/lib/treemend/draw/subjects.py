"""What a family's picture is made from: an outcome, or the files of a finished run."""

from collections.abc import Set
from typing import NamedTuple

from treemend.draw.family import draw_family
from treemend.draw.scene import Scene
from treemend.errors import InputError, listing, naming, nearest
from treemend.io.text import read_text
from treemend.results.folder import Results
from treemend.results.gene_nodes import node_names
from treemend.results.lineages import Step, read_steps
from treemend.results.nhx import changed_nodes
from treemend.results.records import Outcome
from treemend.results.recphyloxml import RecPhyloXml
from treemend.trees.species import SpeciesTree


class Subject(NamedTuple):
    title: str
    species: SpeciesTree
    steps: list[Step]
    changed: Set[str]

    def scene(self) -> Scene:
        return draw_family(*self)


def from_outcome(outcome: Outcome, xml: RecPhyloXml) -> Subject:
    history = outcome.reconciliation
    assert history is not None
    names, steps = node_names(history.tree), read_steps(xml.format(outcome.name, history))
    return Subject(f"{outcome.name} by {outcome.method}", xml.species, steps, {names[n] for n in outcome.changed})


def from_results(results: Results, family: str, method: str) -> Subject:
    """Changed edges are marked if the run wrote NHX."""
    if method not in results.labels:
        raise InputError(f"{results.path}: has no method '{method}'. Choose one of {listing(results.labels, 20)}.")
    if "xml" not in results.outputs:
        raise InputError(f"{results.path}: has no RecPhyloXML to draw from. Add `xml` to `outputs`, and run again.")
    if not (path := results.file("xml", method, family)).exists():
        rows = {row["family"]: row for row in results.rows("families.tsv", method=method)}
        if family in rows:
            raise InputError(f"{results.path}: has no tree of {family} by {method}: {rows[family]['message']}")
        raise InputError(f"{results.path}: has no family '{family}'. Did you mean '{nearest(family, rows)}'?")
    text = read_text(path)
    with naming(path):
        steps = read_steps(text)
    changed = changed_nodes(read_text(results.file("nhx", method, family))) if "nhx" in results.outputs else set()
    return Subject(f"{family} by {method}", results.species, steps, changed)
