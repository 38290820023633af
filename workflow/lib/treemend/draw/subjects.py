"""What a picture of families is made from: an outcome, or the files of a finished run."""

import re
from collections.abc import Sequence
from itertools import cycle

from treemend.draw.family import Lineages, draw_families
from treemend.draw.scene import BLUE, GREEN, INK, PURPLE, SKY, VERMILION, Scene
from treemend.errors import InputError, listing
from treemend.io.text import read_text
from treemend.results.folder import Results
from treemend.results.gene_nodes import node_names
from treemend.results.lineages import read_steps, written_steps
from treemend.results.nhx import changed_nodes
from treemend.results.records import Outcome
from treemend.results.recphyloxml import RecPhyloXml

_COLOURS = [INK, BLUE, VERMILION, GREEN, PURPLE, SKY]


def lineages_of(outcome: Outcome, xml: RecPhyloXml) -> Lineages:
    history = outcome.reconciliation
    assert history is not None
    names, steps = node_names(history.tree), read_steps(xml.format(outcome.name, history))
    return Lineages(outcome.name, steps, {names[node] for node in outcome.changed})


def from_results(results: Results, names: Sequence[str], method: str, colours: Sequence[str] = ()) -> Scene:
    """Changed edges are marked if the run wrote NHX."""
    if colours and len(colours) != len(names):
        raise InputError(f"there are {len(colours)} colours for {len(names)} families. Give one for each.")
    families = []
    for name, colour in zip(names, cycle(map(_as_code, colours) if colours else _COLOURS)):
        steps = written_steps(results, name, method)
        changed = changed_nodes(read_text(results.file("nhx", method, name))) if "nhx" in results.outputs else set()
        families.append(Lineages(name, steps, changed, colour))
    return draw_families(f"{listing(names)} by {method}", results.species, families, results.names)


def _as_code(colour: str) -> str:
    from matplotlib.colors import is_color_like, to_hex  # Slow to import, and a run needs none.

    colour = f"#{colour}" if re.fullmatch(r"[0-9a-fA-F]{6}", colour) else colour  # A shell takes # for a comment.
    if not is_color_like(colour):
        raise InputError(f"'{colour}' is no colour. Give a name such as teal, or a code such as 0072b2.")
    return to_hex(colour)
