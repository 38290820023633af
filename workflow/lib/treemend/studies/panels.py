"""What a study's summary is given, and what it gives."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from treemend.io.formats.newick import parse_newick
from treemend.io.schema import Config
from treemend.io.text import read_text
from treemend.methods.method import Method
from treemend.native.arrays import Ints
from treemend.results.folder import Results
from treemend.results.lineages import written_steps
from treemend.results.table import plain
from treemend.studies.estimates import Estimate
from treemend.trees.tree import Tree

REAL = "Real data: "


class Point(NamedTuple):
    series: str
    x: object
    estimate: Estimate

    @property
    def place(self) -> str:
        return f"{self.x:g}" if isinstance(self.x, float) else str(self.x)

    @property
    def condition(self) -> str:
        return ", ".join(filter(None, (self.series, self.place)))


@dataclass(frozen=True)
class Panel:
    """One picture, and its rows of study.tsv."""

    figure: str
    x_label: str
    y_label: str
    points: Sequence[Point]
    kind: str = "dots"  # Or lines, log (lines on a log scale) or grid (a row for each series)


def on_real_data(panels: Iterable[Panel]) -> Iterator[Panel]:
    return (replace(panel, figure=REAL + panel.figure) for panel in panels)


@dataclass(frozen=True)
class Study:
    parts: dict[str, list[Results]]  # Each part's replicates
    forests: list[Config] = field(default_factory=list)

    @classmethod
    def of(cls, runs: dict[Path, str], forests: list[Config]) -> "Study":
        """`runs` gives the part of each results folder."""
        parts: dict[str, list[Results]] = {}
        for folder, part in runs.items():
            parts.setdefault(part, []).append(Results(folder))
        return cls(parts, forests)

    def config(self, part: str = "main") -> Config:
        return self.parts[part][0].record["config"]

    def methods(self, part: str = "main") -> list[Method]:
        return list(map(Method, self.config(part)["methods"]))

    def label(self, part: str = "main", steps: str = "none", start: str = "input") -> str | None:
        """Of the first such method."""
        wanted = (one for one in self.methods(part) if "+".join(one.steps or ["none"]) == steps)
        return next((one.label for one in wanted if one.config.get("start", "input") == start), None)

    def trees(self, method: str | None, part: str = "main") -> dict[tuple[int, str], Tree]:
        """By run and family. All methods number a family's genes alike."""
        found = {}
        for at, run in enumerate(self.parts[part]):
            for row in run.rows("families.tsv", method=method or "", status="ok"):
                tree = parse_newick(read_text(run.file("trees", row["method"], row["family"]))).tree
                found[at, row["family"]] = tree.with_leaf_order(sorted(tree.names))
        return found

    def gene_species(self, key: tuple[int, str], part: str = "main") -> Ints:
        """Of a family's genes, in the order of `trees`."""
        run = self.parts[part][key[0]]
        genes = sorted(
            (one.name, one.species) for one in written_steps(run, key[1], run.labels[0]) if one.kind == "leaf"
        )
        return np.array([run.species.names.index(species) for _, species in genes], np.int32)

    def table(self, name: str, part: str = "main") -> pd.DataFrame:
        """Of all replicates. A simulated family's `condition` is the start of its name."""
        options = {"sep": "\t", "converters": {"family": plain, "method": str}}
        table = pd.concat(
            pd.read_csv(run.path / name, **options).assign(run=at) for at, run in enumerate(self.parts[part])
        )
        if "family" in table:
            has_conditions = self.config(part).get("simulation", {}).get("conditions")
            table["condition"] = [family.rpartition("_")[0] if has_conditions else "" for family in table.family]
        return table.reset_index(drop=True)

    def families(self, part: str = "main") -> pd.DataFrame:
        """The rows that succeeded. A column that ends in `_before` is that of the first method without steps."""
        table = self.table("families.tsv", part).query("status == 'ok'")
        # The cell is empty where there are too many to count.
        table["optimal_reconciliations"] = table.optimal_reconciliations.astype(float).fillna(np.inf)
        accuracy = self.table("accuracy.tsv", part)
        for event in ("duplication", "transfer", "loss"):
            counts = accuracy[accuracy.event == event].set_index(["run", "family", "method"])
            counts = counts[["true", "inferred", "correct"]].add_prefix(f"{event}_").astype(float)
            table = table.join(counts, on=["run", "family", "method"])
        before = table[table.method == self.label(part)].set_index(["run", "family"])
        return table.join(before, on=["run", "family"], rsuffix="_before")


def points(
    table: pd.DataFrame, series: str | None, x: str, estimate: Callable[[pd.DataFrame], Estimate]
) -> list[Point]:
    """An estimate for each pair of values in two columns. Numbers on the x axis are sorted."""
    return list(_points(table.assign(series=table[series] if series else ""), x, estimate))


def measures(table: pd.DataFrame, x: str, estimates: Mapping[str, Callable[..., Estimate]]) -> list[Point]:
    """A series for each kind of estimate."""
    return [point for name, estimate in estimates.items() for point in _points(table.assign(series=name), x, estimate)]


def _points(table: pd.DataFrame, x: str, estimate: Callable[[pd.DataFrame], Estimate]) -> Iterator[Point]:
    for series, rows in table.groupby("series", sort=False):
        for place, group in rows.groupby(x, sort=pd.api.types.is_numeric_dtype(rows[x])):
            yield Point(str(series), place, estimate(group))
