"""Górecki and Eulenstein (2012): which species tree wins when gene trees may be corrected."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from treemend.io.formats.newick import parse_newick
from treemend.plan.config import given_species
from treemend.plan.runs import REAL_PART
from treemend.studies.estimates import Estimate, mean, percent, share
from treemend.studies.panels import Panel, Point, Study, on_real_data, points
from treemend.trees.splits import clade_keys, distinct_inner_edges, edge_lengths
from treemend.trees.tree import Tree

_OMEGA = "ω: length below which an edge is weak"
_CELL = ["k", "length", "max_weak_edges"]
_BINS = [0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1]


def panels(study: Study) -> Iterator[Panel]:
    yield from _part(study, "main")
    if REAL_PART in study.parts:
        yield from on_real_data(_part(study, REAL_PART))


def _part(study: Study, part: str) -> Iterator[Panel]:
    config, scan = study.config(part), study.table("species_scan.tsv", part)
    scan["row"] = [f"μ = {limit}" for limit in scan.max_weak_edges]
    if "species_tree" in config:
        yield from _winners(study, part, scan, given_species(config).tree)
    yield from _lengths(list(study.trees(study.methods(part)[0].label, part).values()))
    first = scan[scan.k == scan.k.min()].drop_duplicates(["run", *_CELL]).sort_values(_CELL)
    found = points(
        first,
        "row",
        "length",
        lambda rows: percent(np.repeat([True, False], [rows.rejected.sum(), rows.gene_trees.sum()])),
    )
    yield Panel("Figure 9", _OMEGA, "% of gene trees rejected", found, "lines" if first.row.nunique() <= 8 else "grid")


def _winners(study: Study, part: str, scan: pd.DataFrame, trusted: Tree) -> Iterator[Panel]:
    scan = _with_errors(scan, trusted, _CELL)
    whole = _with_errors(study.table("species_search.tsv", part), trusted, []).assign(search="with correction")
    searches = pd.concat([scan[scan.length == 0].drop_duplicates("run").assign(search="without correction"), whole])
    label = "clades that the trusted tree lacks"
    yield Panel("Figure 5", "species tree", label, points(searches, None, "search", lambda rows: mean(rows.wrong)))
    for k, rows in scan.groupby("k"):
        found = points(rows, "row", "length", lambda rows: mean(rows.wrong))
        yield Panel(f"Figure {6 if k < 3 else 7}: k = {k}", _OMEGA, label, found, "grid")
    advised = scan[scan.length.between(0.1, 0.2) & (scan.max_weak_edges >= 10)]
    found = points(advised, None, "k", lambda rows: Estimate(100 * (rows.wrong == 0).mean(), n=len(rows)))
    yield Panel("Trusted tree wins", "k", "% of the cells with ω from 0.1 to 0.2 and μ ≥ 10", found)


def _with_errors(table: pd.DataFrame, trusted: Tree, cell: list[str]) -> pd.DataFrame:
    """Of each cell's tied trees, the one nearest to the trusted tree."""

    def wrong(newick: str) -> int:
        tree = parse_newick(newick).tree.with_leaf_order(trusted.names)
        return int(np.isin(clade_keys(tree), clade_keys(trusted), invert=True).sum())

    table = table.assign(wrong=table.species_tree.map(wrong, na_action="ignore"))
    return table.sort_values("wrong", kind="stable").drop_duplicates(["run", *cell]).sort_values(["run", *cell])


def _lengths(trees: list[Tree]) -> Iterator[Panel]:
    """Only inner edges can be weak, but the paper's shares may count those of the tips too."""
    inner = np.array([_histogram(edge_lengths(tree)[distinct_inner_edges(tree)]) for tree in trees])
    tips = np.array([_histogram(edge_lengths(tree)[: tree.leaves]) for tree in trees])

    def shares(bounds: list[float], counts: np.ndarray, edges: np.ndarray) -> list[Point]:
        pairs = zip(bounds, counts.T, strict=False)
        return [Point("", float(bound), share(column, edges.sum(axis=1))) for bound, column in pairs]

    yield Panel("Figure 8", "branch length, from", "% of inner edges", shares(_BINS, inner, inner), "lines")
    for figure, edges, label in (("Weak edges", inner, "inner"), ("Weak edges, with the tips'", inner + tips, "all")):
        yield Panel(figure, _OMEGA, f"% of {label} edges", shares(_BINS[1:], edges.cumsum(axis=1), edges), "lines")


def _histogram(lengths: np.ndarray) -> np.ndarray:
    return np.histogram(lengths, [*_BINS, np.inf])[0]
