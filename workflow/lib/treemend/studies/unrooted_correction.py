"""Górecki and Eulenstein (2012): which species tree wins when gene trees may be corrected."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from treemend.io.newick import parse_newick
from treemend.io.text import read_text
from treemend.plan.config import given_species
from treemend.studies.estimates import Estimate, mean, percent, ratio
from treemend.studies.panels import Panel, Point, Study, points
from treemend.trees.splits import clade_keys, distinct_inner_edges, edge_lengths
from treemend.trees.tree import Tree

_OMEGA = "ω: length below which an edge is weak"
_BINS = [0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1]


def panels(study: Study) -> Iterator[Panel]:
    config = study.config()
    trusted = given_species(config).tree if "species_tree" in config else study.parts["main"][0].species.tree
    scan = _with_errors(study.table("species_scan.tsv"), trusted, ["k", "length", "max_weak_edges"])
    scan["row"] = [f"μ = {limit}" for limit in scan.max_weak_edges]

    whole = _with_errors(study.table("species_search.tsv"), trusted, []).assign(search="with correction")
    searches = pd.concat([scan[scan.length == 0].drop_duplicates("run").assign(search="without correction"), whole])
    label = "clades that the trusted tree lacks"
    yield Panel("Figure 5", "species tree", label, points(searches, None, "search", lambda rows: mean(rows.wrong)))
    for k, rows in scan.groupby("k"):
        found = points(rows, "row", "length", lambda rows: mean(rows.wrong))
        yield Panel(f"Figure {6 if k < 3 else 7}: k = {k}", _OMEGA, label, found, "grid")
    advised = scan[scan.length.between(0.1, 0.2) & (scan.max_weak_edges >= 10)]
    found = points(advised, None, "k", lambda rows: Estimate(100 * (rows.wrong == 0).mean(), n=len(rows)))
    yield Panel("Trusted tree wins", "k", "% of the cells with ω from 0.1 to 0.2 and μ ≥ 10", found)

    yield from _lengths(study)
    first = scan[scan.k == scan.k.min()]
    found = points(
        first,
        "row",
        "length",
        lambda rows: percent(np.repeat([True, False], [rows.rejected.sum(), rows.gene_trees.sum()])),
    )
    yield Panel("Figure 9", _OMEGA, "% of gene trees rejected", found, "lines" if first.row.nunique() <= 8 else "grid")


def _with_errors(table: pd.DataFrame, trusted: Tree, cell: list[str]) -> pd.DataFrame:
    """Of each cell's tied trees, the one nearest to the trusted tree."""

    def wrong(newick: str) -> int:
        tree = parse_newick(newick).tree.with_leaf_order(trusted.names)
        return int(np.isin(clade_keys(tree), clade_keys(trusted), invert=True).sum())

    table["wrong"] = table.species_tree.map(wrong, na_action="ignore")
    return table.sort_values("wrong", kind="stable").drop_duplicates(["run", *cell]).sort_values(["run", *cell])


def _lengths(study: Study) -> Iterator[Panel]:
    """Of the inner edges, which are the ones that can be weak."""
    method, lengths = study.methods()[0].label, []
    for run in study.parts["main"]:
        for row in run.rows("families.tsv", method=method, status="ok"):
            tree = parse_newick(read_text(run.file("trees", method, row["family"]))).tree
            lengths.append(edge_lengths(tree)[distinct_inner_edges(tree)])
    edges, counts = list(map(len, lengths)), np.array([np.histogram(own, [*_BINS, np.inf])[0] for own in lengths])
    found = [
        Point("", float(low), ratio(column, edges).scaled(100)) for low, column in zip(_BINS, counts.T, strict=True)
    ]
    yield Panel("Figure 8", "branch length, from", "% of inner edges", found, "lines")
    below = zip(_BINS[1:], counts.cumsum(axis=1).T, strict=False)
    found = [Point("", float(high), ratio(column, edges).scaled(100)) for high, column in below]
    yield Panel("Weak edges", _OMEGA, "% of inner edges", found, "lines")
