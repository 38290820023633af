"""A simulated genome with a highway, and a branch that loses much."""

import re
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

import pytest

from browser import CHROMIUM, evaluate
from running import TREEMEND, run_workflow, write_files

SPECIES = "(((a:0.4,b:0.4)ab:0.3,(c:0.5,d:0.5)cd:0.2)ad:0.3,((e:0.3,f:0.3)ef:0.5,(g:0.45,h:0.45)gh:0.35)eh:0.2)top;"
DESIGN = {"families": 80, "sites": 0, "min_genes": 2, "family_variation": 0.4, "branch_factors": {"ef": {"loss": 8}}}
DESIGN |= {"highways": [{"donor": "c", "recipient": "g", "rate": 1.5}], "late_origins": 0.1}
CONFIG = {"species_tree": "species.nwk", "simulation": DESIGN, "methods": ["marginal"]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("genomes"), {"species.nwk": SPECIES})
    return run_workflow(folder, CONFIG)


def test_what_was_planted_comes_first(run):
    first = run.table("highways.tsv")[0]
    assert (first["donor"], first["recipient"], float(first["q_value"]) < 0.05) == ("c", "g", True)
    top = max(run.table("branch_rates.tsv"), key=lambda row: float(row["loss_factor"]))
    assert (top["branch"], top["true_loss_factor"]) == ("ef", "8")
    assert 1 < float(top["loss_factor_low"]) < float(top["loss_factor"]) < float(top["loss_factor_high"])
    assert len(run.table("family_rates.tsv")) == 80


@pytest.mark.slow
def test_batches_change_no_rate(run, tmp_path):
    write_files(tmp_path, {"species.nwk": SPECIES})
    other = run_workflow(tmp_path, CONFIG | {"batch_size": 40}, "--until", "write_rates", cores=2)
    assert other.table("branch_rates.tsv") == run.table("branch_rates.tsv")


def test_the_orthoxml_holds_groups_of_the_table(run):
    table = defaultdict(set)
    for row in run.table("orthogroups.tsv.gz"):
        table[row["family"], row["level"], row["group"]].add(row["gene"])
        assert 0 <= float(row["support"]) <= 1
    root = ElementTree.parse(run.results / "orthogroups/marginal.orthoxml").getroot()
    names, written = {gene.get("id"): gene.get("geneId") for gene in root.findall(".//{*}gene")}, set()
    tops = root.findall("{*}groups/{*}orthologGroup")
    for top in tops:
        family = top.find("{*}property[@name='family']").get("value")
        for group in [top, *top.findall(".//{*}orthologGroup")]:
            genes = frozenset(names[gene.get("id")] for gene in group.findall(".//{*}geneRef"))
            written.add((family, group.find("{*}property").get("value"), genes))
            assert len(group) - len(group.findall("{*}property")) >= 2
    every = {(family, level, frozenset(genes)) for (family, level, _), genes in table.items()}
    assert written <= every
    assert {one for one in every if one[1] == "top" and {gene[0] for gene in one[2]} > {"a", "h"}} <= written
    assert len({top.get("id") for top in tops}) == len(tops)


def test_several_families_in_one_picture(run, tmp_path):
    command = [TREEMEND, "draw", run.results, "family1", "family2", "--colours"]
    subprocess.run([*command, "teal,ff0000"], cwd=tmp_path, check=True)
    texts = ElementTree.parse(tmp_path / "family1+family2.svg").findall(".//{*}text")
    for family, colour in (("family1", "#008080"), ("family2", "#ff0000")):
        assert {text.text for text in texts if text.get("fill") == colour} == {
            f"— {family}",
            *run.tree(family, "marginal").names,
        }
    assert "'tael' is no colour" in subprocess.run([*command, "tael,red"], capture_output=True, text=True).stderr


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
def test_the_report_shows_them_and_no_two_labels_meet(run, tmp_path):
    script = """
        const all = (selector) => [...document.querySelectorAll(selector)];
        const meet = (a, b) => a !== b && a.left < b.right - 2 && b.left < a.right - 2
            && a.top < b.bottom - 4 && b.top < a.bottom - 4;
        const boxes = all("section > figure .ladder text").map((one) => one.getBoundingClientRect());
        return {
            labels: boxes.length, crossed: boxes.filter((a) => boxes.some((b) => meet(a, b))).length,
            picture: $("genomes").textContent, unusual: document.querySelector(".unusual").innerText,
            highways: document.querySelector(".highways").innerText, found: $("findings").innerText,
            cells: document.querySelector("#transfers .ladder pre").textContent,
        };
    """
    seen, errors = evaluate(run.results / "report.html", script, tmp_path)
    assert (errors, seen["crossed"], seen["labels"] > 100) == ([], 0, True)
    assert re.search(r"^c\tg\t[\d.]+\ttrue$", seen["cells"], re.M)
    assert "moved from c to g" in seen["found"]
    assert "loss ×" in seen["picture"]
    assert "ef\tloss" in seen["unusual"]
    assert "c\tg" in seen["highways"]
