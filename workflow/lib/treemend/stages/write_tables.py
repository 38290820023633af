"""The stage that joins the batches' parts of the tables, and writes their totals."""

import json
import math
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from treemend import __version__
from treemend.io.formats.shown_names import read_shown_names
from treemend.io.schema import Config
from treemend.io.species_tree import format_species_tree
from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.results.family_tables import FAMILY_TABLES
from treemend.results.genomes import GENOME_COLUMNS
from treemend.results.orthoxml import OrthoXml
from treemend.results.table import join_parts, write_table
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
    totals, folders = dict[str, Totals](), {method["label"]: list[Path]() for method in config["methods"]}
    orthoxml, engines, models = {label: OrthoXml(species) for label in folders}, dict[str, str](), set[str]()
    for part in job.all("parts"):
        label = part.totals.method
        if totals.setdefault(label, part.totals) is not part.totals:
            totals[label].merge(part.totals)
        for family in part.groups:
            orthoxml[label].add(family)
        folders[label].append(job.folder / part.folder)
        engines, models = engines | part.engines, models | part.models
    for name in FAMILY_TABLES.keys() & paths.keys():
        parts = (folder / name for own in folders.values() for folder in own)
        join_parts(paths[name], ["family", "method", *FAMILY_TABLES[name][0]], parts)
    for label, own in folders.items():
        if "ancestors" in paths:
            parts = (folder / "ancestors" for folder in own)
            join_parts(paths["ancestors"] / f"{label}.tsv.gz", ["family", *species.names], parts)
        if "orthoxml" in paths:
            orthoxml[label].write(paths["orthoxml"] / f"{label}.orthoxml")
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
