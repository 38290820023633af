"""The stage that writes the files that each family gets."""

import gzip
from collections.abc import Callable

from treemend.errors.disk import writing
from treemend.io.file_names import file_stem
from treemend.io.formats.newick_writer import format_newick
from treemend.jobs.job import Job
from treemend.reconcile.record import Reconciliation
from treemend.results.nhx import Nhx
from treemend.results.outputs import FAMILY_FILES
from treemend.results.records import Outcome
from treemend.results.recphyloxml import RecPhyloXml


def run(job: Job) -> None:
    species = job.one("species")
    xml, nhx = RecPhyloXml(species), Nhx(species)
    formats: dict[str, Callable[[Outcome, Reconciliation], str]] = {
        "trees": lambda _, history: format_newick(history.tree),
        "xml": lambda outcome, history: xml.format(outcome.name, history),
        "nhx": lambda outcome, history: nhx.format(history, outcome.changed),
        "samples": lambda outcome, _: "".join([nhx.format(history, ()) for history in outcome.samples]),
    }
    for folder in job.outputs.values():
        folder.mkdir(parents=True, exist_ok=True)
    for outcome in job.all("outcomes"):
        if history := outcome.reconciliation:
            for output, folder in job.outputs.items():
                if data := formats[output](outcome, history).encode():
                    path = folder / (file_stem(outcome.name) + FAMILY_FILES[output][1])
                    with writing(path):
                        path.write_bytes(gzip.compress(data, 6, mtime=0) if path.suffix == ".gz" else data)
