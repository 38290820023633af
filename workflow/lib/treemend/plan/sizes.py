"""How large a family is, from a glance at its files."""

import math
from dataclasses import dataclass
from pathlib import Path

from treemend.io.schema import Config
from treemend.io.text import read_start
from treemend.plan.dataset import Entry, size_and_time

_USUAL_GENES, _USUAL_SITES = 50, 300


@dataclass(frozen=True)
class Size:
    """`sites` is 0 without sequences."""

    genes: int
    sites: int
    sample: int = 0  # The bytes of its files of trees
    spread: float = 1  # How many times its planned genes a simulated family may have

    @property
    def work(self) -> float:
        """Searches cost somewhat more than their genes times their sites."""
        return (self.genes + 10) ** 1.3 * max(self.sites, 1)


def size_of(entry: Entry) -> Size:
    trees = entry.tree.content if entry.tree else read_start(entry.samples[0].path) if entry.samples else None
    genes = max(tree.count(",") for tree in trees.split(";")) + 1 if trees else 0
    letters = 0
    if source := entry.alignment:
        letters = len(source.content) if source.content else bytes_in(source.path)
    genes = genes or (letters // _USUAL_SITES + 1 if letters else _USUAL_GENES)
    return Size(genes, math.ceil(letters / genes), sum(bytes_in(source.path) for source in entry.samples))


def simulated_size(design: Config) -> Size:
    rates, species = design["rates"], design["species"]
    growth = min(max(rates["duplication"] + rates["transfer"] - rates["loss"], 0), 20)
    most = min(2 * max(species * math.exp(growth), design["min_genes"]), design["max_genes"])
    return Size(species, design.get("max_sites") or design["sites"], spread=max(most / species, 1))


def bytes_in(path: Path) -> int:
    """Once it is unpacked."""
    return size_and_time(path)[0] * (5 if path.suffix == ".gz" else 1)
