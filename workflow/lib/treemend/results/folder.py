"""Read a results folder back. Only released file formats are used, so that any run's folder will do."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from treemend.draw.family import draw_family
from treemend.draw.scene import Scene
from treemend.errors import InputError, listing, naming, nearest
from treemend.io.file_names import file_stem
from treemend.io.schema import Config
from treemend.io.species_tree import read_species_tree
from treemend.io.text import read_text
from treemend.results.lineages import Step, read_steps
from treemend.results.nhx import changed_nodes
from treemend.results.table import Row, read_rows
from treemend.trees.species import SpeciesTree


@dataclass(frozen=True)
class Results:
    path: Path

    @cached_property
    def record(self) -> Config:
        if not (self.path / "run.json").exists():
            raise InputError(f"{self.path}: has no run.json. Give a finished run's folder, such as results/example.")
        return json.loads(read_text(self.path / "run.json"))

    @property
    def labels(self) -> list[str]:
        return [method["label"] for method in self.record["config"]["methods"]]

    @cached_property
    def species(self) -> SpeciesTree:
        return read_species_tree(self.path / "species_tree.nwk")

    def rows(self, table: str, **wanted: str) -> Iterator[Row]:
        return (row for row in read_rows(self.path / table) if wanted.items() <= row.items())

    def file(self, kind: str, method: str, family: str) -> Path:
        suffix = {"trees": "nwk", "reconciliations": "xml", "nhx": "nhx"}[kind]
        return self.path / kind / method / f"{file_stem(family)}.{suffix}"

    def steps(self, family: str, method: str) -> list[Step]:
        if method not in self.labels:
            raise InputError(f"{self.path}: has no method '{method}'. Choose one of {listing(self.labels, 20)}.")
        if not (path := self.file("reconciliations", method, family)).exists():
            rows = {row["family"]: row for row in self.rows("families.tsv", method=method)}
            if family in rows:
                raise InputError(f"{self.path}: has no tree of {family} by {method}: {rows[family]['message']}")
            raise InputError(f"{self.path}: has no family '{family}'. Did you mean '{nearest(family, rows)}'?")
        text = read_text(path)
        with naming(path):
            return read_steps(text)

    def drawing(self, family: str, method: str) -> Scene:
        steps = self.steps(family, method)
        changed = changed_nodes(read_text(self.file("nhx", method, family)))
        return draw_family(f"{family} by {method}", self.species, steps, changed)
