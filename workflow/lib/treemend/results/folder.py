"""Read a results folder back. Only released file formats are used, so that any run's folder will do."""

import csv
import gzip
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treemend.errors import InputError, naming
from treemend.io.file_names import file_stem
from treemend.io.text import read_text
from treemend.results.outputs import DEFAULT_OUTPUTS, FAMILY_FILES, table_path
from treemend.results.table import Row, plain, read_rows

if TYPE_CHECKING:
    from treemend.native.arrays import Floats
    from treemend.trees.species import SpeciesTree


@dataclass(frozen=True)
class Results:
    path: Path

    @cached_property
    def record(self) -> dict[str, Any]:
        if not (self.path / "run.json").exists():
            raise InputError(f"{self.path}: has no run.json. Give a finished run's folder, such as results/example.")
        return json.loads(read_text(self.path / "run.json"))

    @property
    def labels(self) -> list[str]:
        return [method["label"] for method in self.record["config"]["methods"]]

    @property
    def outputs(self) -> list[str]:
        return self.record["config"].get("outputs", DEFAULT_OUTPUTS)

    @cached_property
    def species(self) -> "SpeciesTree":
        """With its labels as they were written, whatever they look like: the tables name the branches by them."""
        from treemend.io.formats.newick import parse_newick  # A reader of tables should not wait for NumPy.
        from treemend.io.species_tree import as_species_tree

        text = read_text(path := self.path / "species_tree.nwk")
        with naming(path):
            return as_species_tree(parse_newick(text))

    @property
    def warnings(self) -> list[str]:
        """What `treemend check` says of the run's inputs. Older releases did not keep it."""
        path = self.path / "warnings.txt"
        return read_text(path).splitlines() if path.exists() else []

    def rows(self, table: str, **wanted: str) -> Iterator[Row]:
        return (row for row in read_rows(self.path / table_path(table, self.outputs)) if wanted.items() <= row.items())

    def has(self, table: str) -> bool:
        """Older releases wrote fewer."""
        return (self.path / table_path(table, self.outputs)).exists()

    def any_rows(self, table: str, method: str) -> list[Row]:
        return list(self.rows(table, method=method)) if self.has(table) else []

    @cached_property
    def names(self) -> dict[str, str]:
        """Those that the user wants shown, by node."""
        return {row["branch"]: row["name"] for row in self.rows("names.tsv")} if self.has("names.tsv") else {}

    def shown(self, node: str) -> str:
        return self.names.get(node, node)

    @cached_property
    def functions(self) -> list[Row]:
        return list(self.rows("functions.tsv")) if "annotations" in self.record["config"] else []

    def ancestors(self, method: str) -> Iterator[tuple[str, "Floats"]]:
        """Each family with its presence, in the order of `species`."""
        import numpy as np

        if "tables" in self.outputs and (path := self.path / f"ancestors/{method}.tsv.gz").exists():
            with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
                rows = csv.reader(file, delimiter="\t")
                column = {plain(name): at for at, name in enumerate(next(rows)[1:])}
                order = [column[name] for name in self.species.names]
                yield from ((plain(row[0]), np.array(row[1:], float)[order]) for row in rows)

    @property
    def roots(self) -> list[Row]:
        """Of the species tree, if the run weighed them."""
        return list(self.rows("species_roots.tsv")) if "species_rooting" in self.record["config"] else []

    @property
    def ages(self) -> list[Row]:
        """Of the species tree's inner nodes, from the root down, if the run dated it."""
        return list(self.rows("species_ages.tsv")) if "species_dating" in self.record["config"] else []

    @property
    def species_supports(self) -> list[Row]:
        is_searched = self.record["config"].get("species_search", {}).get("by") == "likelihood"
        return list(self.rows("species_supports.tsv")) if is_searched else []

    def by_branch(self, table: str, method: str) -> list[Row]:
        """In the order of `species`."""
        rows = {row["branch"]: row for row in self.rows(table, method=method)}
        return [rows[name] for name in self.species.names]

    def file(self, output: str, method: str, family: str) -> Path:
        folder, suffix = FAMILY_FILES[output]
        return self.path / folder / method / f"{file_stem(family)}{suffix}"
