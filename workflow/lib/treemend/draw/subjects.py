"""What a family's picture is made from: an outcome, or the files of a finished run."""

from collections.abc import Set
from typing import NamedTuple

from treemend.draw.family import draw_family
from treemend.draw.scene import Scene
from treemend.io.text import read_text
from treemend.results.folder import Results
from treemend.results.gene_nodes import node_names
from treemend.results.lineages import Step, read_steps, written_steps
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
    steps = written_steps(results, family, method)
    changed = changed_nodes(read_text(results.file("nhx", method, family))) if "nhx" in results.outputs else set()
    return Subject(f"{family} by {method}", results.species, steps, changed)
