"""A whole genome's map on disk, from which a batch reads only its own genes."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from treemend.io.formats.gene_map import GeneMap
from treemend.io.formats.names import all_folded
from treemend.io.whole import whole

_QUERY = "SELECT gene, species FROM pairs WHERE folded IN (SELECT value FROM json_each(?)) ORDER BY rowid"


@dataclass(frozen=True)
class IndexedMap:
    path: str
    patterns: GeneMap
    has_genes: bool  # Besides patterns
    contents: object  # Differs for each map, so that Snakemake sees a new one

    def pairs_for(self, genes: Sequence[str]) -> GeneMap:
        """With those that match only if letter case and the like are forgiven."""
        return self._database.execute(_QUERY, [json.dumps(all_folded(genes))]).fetchall()

    @cached_property
    def _database(self) -> sqlite3.Connection:
        """As immutable, it needs no locks, which network file systems may lack."""
        return sqlite3.connect(f"{Path(self.path).absolute().as_uri()}?immutable=1", uri=True)


def write_indexed(pairs: GeneMap, path: Path, contents: object) -> IndexedMap:
    listed = [pair for pair in pairs if "*" not in pair[0]]
    genes, species = [gene for gene, _ in listed], [species for _, species in listed]
    with (
        whole(path) as partial,
        closing(sqlite3.connect(partial.absolute().as_uri() + "?nolock=1", uri=True)) as database,
    ):
        database.executescript("PRAGMA journal_mode = OFF; CREATE TABLE pairs (folded, gene, species)")
        database.executemany("INSERT INTO pairs VALUES (?, ?, ?)", zip(all_folded(genes), genes, species, strict=True))
        database.executescript("CREATE INDEX by_name ON pairs (folded)")
    return IndexedMap(str(path), [pair for pair in pairs if "*" in pair[0]], bool(listed), contents)
