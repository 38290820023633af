"""The stage that reads a whole genome's map, once for all batches."""

import errno
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from treemend.errors.disk import writing
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex
from treemend.io.indexed_map import IndexedMap, write_indexed
from treemend.jobs.job import Job

# SQLite keeps the system's own error to itself.
_CAUSES = {sqlite3.SQLITE_FULL: errno.ENOSPC, sqlite3.SQLITE_IOERR_WRITE: errno.EDQUOT}
_CAUSES |= {sqlite3.SQLITE_CANTOPEN: errno.EACCES, sqlite3.SQLITE_READONLY: errno.EACCES}


def run(job: Job) -> Iterator[IndexedMap]:
    pairs = read_gene_map(Path(job.settings["gene_map"]).expanduser(), NameIndex(job.settings["names"]))
    with writing(index := job.outputs["index"]):
        try:
            yield write_indexed(pairs, index, job.settings["contents"])
        except sqlite3.OperationalError as error:
            if cause := _CAUSES.get(error.sqlite_errorcode):
                raise OSError(cause, str(error)) from None
            raise
