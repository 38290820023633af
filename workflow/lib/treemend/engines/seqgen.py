"""Sequence simulation by Seq-Gen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from treemend.engines.program import banner, run, safe_ids, scratch
from treemend.io.formats.alignment import Alignment, parse_alignment
from treemend.io.formats.newick_writer import format_newick
from treemend.trees.tree import Tree

PROGRAM = "seq-gen"
MOST_CATEGORIES = 32


@dataclass(frozen=True)
class Process:
    """A reversible model of 4 or 20 states, given in full so that both simulators use the same numbers."""

    exchange: Sequence[float]
    frequencies: Sequence[float]
    categories: int
    alpha: float
    invariant: float


def version() -> str:
    found = re.search(r"Version (\S+)", banner([PROGRAM, "-h"]))
    return found[1] if found else "unknown"


def simulate(tree: Tree, process: Process, sites: int, seed: int) -> Alignment:
    """`tree` is rooted and binary, with two leaves or more."""
    ids = safe_ids(tree.leaves)
    options: list[object] = ["-m", "GTR" if len(process.frequencies) == 4 else "GENERAL", "-l", sites, "-z", seed]
    options += ["-r", *process.exchange, "-f", *process.frequencies]
    if process.categories > 1:
        options += ["-a", process.alpha, "-g", process.categories]
    if process.invariant:
        options += ["-i", process.invariant]
    with scratch() as folder:
        path = folder / "tree.nwk"
        path.write_text(format_newick(replace(tree, names=ids, support=np.full(tree.size, np.nan))))
        alignment = parse_alignment(run([PROGRAM, *options, "-q", "-or", path]))
    return replace(alignment.with_row_order(ids), names=tree.names)
