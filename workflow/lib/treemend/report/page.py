"""report.html: a run at a glance, in one file that needs no network."""

import base64
import heapq
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from treemend.draw.family import describe, draw_families
from treemend.draw.figures import all_figures
from treemend.draw.scene_files import format_svg, format_table
from treemend.draw.subjects import lineages_of
from treemend.io.schema import Config
from treemend.io.whole import write_whole
from treemend.methods.method import Method
from treemend.report.comparison import best_method, comparison, with_other_trees
from treemend.report.findings_text import findings_text
from treemend.report.methods_text import methods_text
from treemend.results.ages import doubts_of_ages, evidence_for_ages
from treemend.results.annotated import coverage, doubts_of_annotations
from treemend.results.findings import RATE_WORDS, accepted, is_possible_root, lopsided, unusual, without_genes
from treemend.results.folder import Results
from treemend.results.misfits import judged, misfits
from treemend.results.processes import PROCESS_WORDS, doubts, kinds_of_transfer, polyploidy_verdict
from treemend.results.records import Outcome
from treemend.results.recphyloxml import RecPhyloXml
from treemend.results.summary import cautions
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

_MOST_DRAWINGS, _MOST_DRAWN_TIPS, _LARGEST_DRAWN = 200, 10_000, 1500
_FAMILY_COLUMNS = {"genes": "Genes", "changed_edges": "Changed edges", "cost": "Cost", "duplications": "Duplications"}
_FAMILY_COLUMNS |= {"transfers": "Transfers", "losses": "Losses", "missing": "Missing", "sorted_nodes": "Sorted nodes"}
_FAMILY_COLUMNS |= {"log_likelihood": "Log-likelihood", "p_value": "p-value", "nrfd": "Wrong splits"}


def write_page(results: Results, outcomes: Iterable[Outcome], species: SpeciesTree, path: Path) -> None:
    """`outcomes` are in the order of families.tsv, and number the species as `species` does."""
    methods, record = list(results.rows("methods.tsv")), results.record
    families, columns = _family_table(results)
    paragraph, works = methods_text(results)
    best, empty = best_method(results), without_genes(results.rows("genomes.tsv"), species.tree.names)
    is_study = "study" in record["config"]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("page_files")), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["shown"] = results.shown
    page = environment.get_template("report.html").render(
        record=record,
        folder=str(results.path),
        species=results.species.tree.leaves,
        methods=methods,
        best=best,
        warnings=results.warnings,
        cautions=cautions(results.rows("families.tsv")),
        comparison=comparison(results),
        problems=_problems(results),
        rates=list(results.rows("rates.tsv")),
        kinds_of_transfer=kinds_of_transfer,
        processes=list(results.rows("processes.tsv")),
        process_words=PROCESS_WORDS,
        polyploidies=[row | {"verdict": polyploidy_verdict(row)} for row in results.rows("polyploidies.tsv")],
        doubts=[*doubts(results), *doubts_of_ages(results), *doubts_of_annotations(results)],
        findings={label: findings_text(results, label) for label in results.labels},
        misfits=list(misfits(results)),
        adequacy=judged(results),
        pictures=_pictures(results),
        evidence=evidence_for_ages(results) if results.ages else None,
        coverage=coverage(results) if "annotations" in record["config"] else "",
        averaged=[method["label"] for method in record["config"]["methods"] if Method(method).has_likely_events],
        with_other_trees=with_other_trees(results),
        unusual=[
            row | {"words": RATE_WORDS[rate], "column": f"{rate}_factor"}
            for row, rate in unusual(results.rows("branch_rates.tsv"), empty)
        ],
        with_branch_rates={row["method"] for row in results.rows("branch_rates.tsv")},
        highways=accepted(results.rows("highways.tsv")),
        tested=record["highways_tested"],
        lopsided=[row | {"meaning": meaning} for row, meaning in lopsided(results.rows("discordance.tsv"))],
        roots=[row for row in results.roots if is_possible_root(row)],
        root_count=len(results.roots),
        calibration=list(_calibration(results)),
        families=families,
        columns=columns,
        drawings=list(_drawings(results, outcomes, species, best)),
        study=[row for row in results.rows("study.tsv") if row["paper"]] if is_study else [],
        figures=[_image(file) for file in sorted(results.path.glob("figures/study/*.svg")) if is_study],
        paragraph=paragraph,
        works=works,
    )
    write_whole(path, page)


def _pictures(results: Results) -> dict[str, dict[str, list[Config]]]:
    """By figure and method: the whole tree, and then its folded clades."""
    pictures = dict[str, dict[str, list[Config]]]()
    for name, method, figure in all_figures(results):
        pictures.setdefault(name, {})[method] = [
            {"clade": clade, "svg": Markup(format_svg(scene)), "table": format_table(scene)}
            for clade, scene in figure.with_its_clades()
        ]
    return pictures


def _calibration(results: Results) -> Iterator[tuple[str, str, int, float, float]]:
    """Of the claims with a support of 0.6 or more: their number, their mean support, and the share that are true."""
    sure = (row for row in results.rows("calibration.tsv") if float(row["low"]) >= 0.6)
    for (method, subject), rows in groupby(sure, itemgetter("method", "subject")):
        count, support, true = np.array([[float(row[name]) for name in ("count", "support", "true")] for row in rows]).T
        yield method, subject, int(count.sum()), count @ support / count.sum(), count @ true / count.sum()


def _problems(results: Results) -> list[tuple[int, Row]]:
    """The commonest causes, each with its count and its first example."""
    counts, examples = Counter[str](), dict[str, Row]()
    for row in results.rows("families.tsv"):
        if row["status"] != "ok":
            cause = row["method"] + " ".join(re.findall(r"\b[a-z]+ ", row["message"])[-6:])  # Its remedy
            counts[cause] += 1
            examples.setdefault(cause, row)
    return [(count, examples[cause]) for cause, count in counts.most_common(12)]


def _family_table(results: Results) -> tuple[list[list[object]], list[str]]:
    """Each row ends in its message. Columns that no family has are left out."""
    rows: list[list[object]] = [
        [
            *(row[name] for name in ("family", "method", "status")),
            *(_number(row[name]) for name in _FAMILY_COLUMNS),
            row["message"],
        ]
        for row in results.rows("families.tsv")
    ]
    names = ["Family", "Method", "Status", *_FAMILY_COLUMNS.values(), "Message"]
    kept = [at for at in range(len(names)) if any(row[at] is not None for row in rows)]
    return [[row[at] for at in kept] for row in rows], [names[at] for at in kept]


def _number(text: str) -> float | str | None:
    if text in ("", "inf"):
        return text or None
    value = round(float(text), 3 if abs(float(text)) < 1 else 1)
    return int(value) if value.is_integer() else value


def _drawings(results: Results, outcomes: Iterable[Outcome], species: SpeciesTree, best: str) -> Iterator[Config]:
    """Of the most changed trees, first of the `best` method."""
    rows = (
        ((row["method"] == best, int(row["changed_edges"])), -number, int(row["genes"]))
        for number, row in enumerate(results.rows("families.tsv"))
        if row["status"] == "ok" and int(row["genes"]) <= _LARGEST_DRAWN
    )
    chosen, drawn, xml = set[int](), 0, RecPhyloXml(species)
    for _, number, genes in heapq.nlargest(_MOST_DRAWINGS, rows):
        if drawn < _MOST_DRAWN_TIPS:
            drawn += genes + species.tree.leaves
            chosen.add(-number)
    for number, outcome in enumerate(islice(outcomes, max(chosen, default=-1) + 1)):
        if number in chosen:
            family = lineages_of(outcome, xml)
            # The species are in the file's order.
            scene = draw_families(f"{outcome.name} by {outcome.method}", results.species, [family], results.names)
            events = [
                describe(step) for step in family.steps if step.kind not in ("leaf", "speciation") or step.is_sorted
            ]
            yield {"row": number, "svg": Markup(format_svg(scene)), "events": events}


def _image(path: Path) -> dict[str, str]:
    return {"name": path.stem, "data": base64.b64encode(path.read_bytes()).decode()}
