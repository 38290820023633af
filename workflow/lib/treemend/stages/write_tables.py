"""The stage that writes the tables, in one pass over the outcomes."""

import json
import math
import platform
from contextlib import ExitStack
from importlib import metadata
from pathlib import Path
from typing import Any

from treemend import __version__
from treemend.io.formats.shown_names import read_shown_names
from treemend.io.schema import Config
from treemend.io.species_tree import format_species_tree
from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.methods.method import Method
from treemend.pooled.highways import fewest_families
from treemend.results.family_tables import FAMILY_TABLES, ancestor_line
from treemend.results.genomes import GENOME_COLUMNS
from treemend.results.orthoxml import OrthoXml
from treemend.results.subject import SpeciesCells, Subject
from treemend.results.table import open_table, write_table
from treemend.results.totals import (
    BRANCH_COLUMNS,
    CALIBRATION_COLUMNS,
    HIGHWAY_COLUMNS,
    METHOD_COLUMNS,
    TRANSFER_COLUMNS,
    Totals,
)

RESULTS_FORMAT = 3
_TOTAL_TABLES = {
    "branches": (BRANCH_COLUMNS, Totals.branch_rows),
    "genomes": (GENOME_COLUMNS, Totals.genome_rows),
    "transfers": (TRANSFER_COLUMNS, Totals.transfer_rows),
    "highways": (HIGHWAY_COLUMNS, Totals.highway_rows),
    "calibration": (CALIBRATION_COLUMNS, Totals.calibration_rows),
}
_PACKAGES = ("snakemake", "numpy", "numba", "scipy", "biopython")


def run(job: Job) -> None:
    species, config, paths = job.one("species"), job.settings["config"], job.outputs
    totals = {
        method.label: Totals(method.label, species, fewest_families(config.get("highways"), method, species))
        for method in map(Method, config["methods"])
    }
    orthoxml = {label: OrthoXml(species) for label in totals if "orthoxml" in paths}
    names, engines, models = SpeciesCells(species), {}, set()
    with ExitStack() as stack:
        files = {
            rows: stack.enter_context(open_table(paths[name], ["family", "method", *columns]))
            for name, (columns, rows) in FAMILY_TABLES.items()
            if name in paths
        }
        ancestors = {
            label: stack.enter_context(open_table(paths["ancestors"] / f"{label}.tsv.gz", ["family", *species.names]))
            for label in totals
            if "ancestors" in paths
        }
        for outcome in job.all("outcomes"):
            subject = Subject(outcome, names)
            for rows, file in files.items():
                file.writelines(rows(subject))
            if ancestors:
                ancestors[outcome.method].write(ancestor_line(subject))
            if orthoxml:
                orthoxml[outcome.method].add(subject)
            totals[outcome.method].add(outcome, subject.contents)
            engines.update(outcome.engines)
            models.add(outcome.substitution_model)
    for label, groups in orthoxml.items():
        groups.write(paths["orthoxml"] / f"{label}.orthoxml")
    for name, (columns, rows_of) in _TOTAL_TABLES.items():
        write_table(paths[name], columns, (row for one in totals.values() for row in rows_of(one)))
    write_table(paths["methods"], METHOD_COLUMNS, (one.method_row() for one in totals.values()))
    shown = read_shown_names(Path(config["names"]).expanduser(), species)[0] if "names" in config else {}
    write_table(paths["names"], ["branch", "name"], shown.items())
    write_whole(paths["species_tree"], format_species_tree(species))
    record: Config = {"format": RESULTS_FORMAT, "versions": _versions(), "engines": engines}
    record["highways_tested"] = [label for label, one in totals.items() if one.tests_highways]
    record["samples"] = {label: dict(sorted(one.samples.items())) for label, one in totals.items() if one.samples}
    facts = {"inputs": job.settings["inputs"]} if job.settings["inputs"] else {}
    record |= {"substitution_models": sorted(models - {""}), **facts, "config": _finite(config)}
    write_whole(paths["record"], json.dumps(record, indent=2, ensure_ascii=False) + "\n")


def _versions() -> dict[str, str]:
    return {"treemend": __version__, "python": platform.python_version()} | {
        package: metadata.version(package) for package in _PACKAGES
    }


def _finite(value: Any) -> Any:
    """JSON has no infinity. A config reads the text `inf` as one."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return "inf" if value == math.inf else value
