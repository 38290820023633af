"""Which files each word of the config's `outputs` stands for."""

from collections.abc import Collection

DEFAULT_OUTPUTS = ["tables", "trees", "nhx", "xml", "orthologs", "report"]

# The folder and the ending of each file that a family gets.
FAMILY_FILES = {"trees": ("trees", ".nwk"), "xml": ("reconciliations", ".xml"), "nhx": ("nhx", ".nhx")}
FAMILY_FILES |= {"samples": ("samples", ".nhx.gz")}

# The tables with rows for each family, by their name in `FAMILY_TABLES`. They are made only if they are asked for.
_LONG_TABLES = {
    "tables": {
        "events": "events.tsv",
        "alternatives": "alternatives.tsv",
        "contents": "contents.tsv.gz",
        "family_transfers": "family_transfers.tsv.gz",
        "ohnologs": "ohnologs.tsv.gz",
        "subgenomes": "subgenomes.tsv.gz",
        "family_rates": "family_rates.tsv",
        "posterior": "posterior.tsv",
        "depths": "posterior_depths.tsv",
        "roots": "roots.tsv",
        "rejected": "rejected.tsv",
        "accuracy": "accuracy.tsv",
    },
    "orthologs": {"orthologs": "orthologs.tsv.gz", "orthogroups": "orthogroups.tsv.gz"},
}
_TOTALS = ["branches", "genomes", "transfers", "highways", "calibration", "methods", "names"]
LIKELIEST_TABLES = ["species_likelihood.tsv", "species_supports.tsv"]
ROOT_TABLES = ["species_roots.tsv", "species_root_likelihoods.tsv.gz"]
AGE_TABLES = ["species_ages.tsv", "species_order.tsv", "species_evidence.tsv"]
FUNCTION_TABLES = ["functions.tsv", "function_contents.tsv", "family_functions.tsv", "annotation_files.tsv"]
FIGURES = ["gains", "genomes", "species", "transfers", "presence", "functions", "discordance", "ages", "roots"]
_OTHERS = {
    "tables": [
        "rates.tsv",
        "branch_rates.tsv",
        "discordance.tsv",
        "processes.tsv",
        "polyploidies.tsv",
        "species_search.tsv",
        "species_scan.tsv",
        *LIKELIEST_TABLES,
        *ROOT_TABLES,
        *AGE_TABLES,
        *FUNCTION_TABLES,
        "adequacy.tsv",
        "ancestors",
    ],
    "orthologs": ["orthogroups"],
    "report": ["report.html", *(f"figures/{name}" for name in FIGURES), "itol"],
}


def table_path(name: str, outputs: Collection[str]) -> str:
    """The summary and the report need the short tables, which stay under work/ unless they are asked for."""
    return name if "tables" in outputs or name == "families.tsv" else f"work/tables/{name}"


def table_files(outputs: Collection[str]) -> dict[str, str]:
    """Those that are made from the outcomes alone."""
    files = {name: table_path(f"{name}.tsv", outputs) for name in ["families", *_TOTALS]}
    return files | {name: file for output in outputs for name, file in _LONG_TABLES.get(output, {}).items()}


def paths_of(output: str) -> list[str]:
    """Within a run's folder."""
    if output in FAMILY_FILES:
        return [FAMILY_FILES[output][0]]
    totals = [f"{name}.tsv" for name in _TOTALS if output == "tables"]
    return [*_LONG_TABLES.get(output, {}).values(), *totals, *_OTHERS.get(output, [])]
