"""The stage that gives the families their functional categories, and compares those."""

from treemend.io.finding.annotations import Annotator
from treemend.io.formats.annotations import Term
from treemend.jobs.job import Job
from treemend.results.functions import FUNCTION_COLUMNS, FUNCTION_CONTENT_COLUMNS, Functions
from treemend.results.table import write_table

FAMILY_FUNCTION_COLUMNS = ["family", "genes", "listed_genes", "categories"]
FILE_COLUMNS = ["file", "names", "matched", "first_unmatched"]


def run(job: Job) -> None:
    species, settings, paths = job.one("species"), job.settings, job.outputs
    annotator = Annotator(settings["annotations"], settings.get("annotation_columns", ()), species.tree.names)
    methods, families = dict[str, Functions](), dict[str, tuple[int, list[Term], int]]()
    for outcome in job.all("outcomes"):
        if history := outcome.reconciliation:
            if outcome.name not in families:
                genes = history.tree.names
                families[outcome.name] = len(genes), *annotator.of(outcome.name, genes, history.gene_species.tolist())
            if outcome.method not in methods:
                methods[outcome.method] = Functions(outcome.method, species)
            methods[outcome.method].add(history, families[outcome.name][1])
    rows = (row for one in methods.values() for row in one.rows(annotator.descriptions))
    write_table(paths["functions"], FUNCTION_COLUMNS, rows)
    write_table(
        paths["contents"], FUNCTION_CONTENT_COLUMNS, (row for one in methods.values() for row in one.content_rows())
    )
    rows = (
        [name, genes, listed, ";".join(term for _, term in terms)] for name, (genes, terms, listed) in families.items()
    )
    write_table(paths["families"], FAMILY_FUNCTION_COLUMNS, rows)
    write_table(paths["files"], FILE_COLUMNS, ([str(path), *counts] for path, *counts in annotator.matches()))
