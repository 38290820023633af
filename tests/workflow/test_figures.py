"""From a finished run to a paper: functions, intervals, the check of the model, and figures."""

import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from browser import CHROMIUM, evaluate
from running import TREEMEND, jobs, run_workflow, write_files
from treemend.io.species_tree import format_species_tree
from treemend.jobs.store import Stored
from treemend.reconcile.contents import GAINED, LOST, PRESENCE
from treemend.simulate.yule import yule_tree

DESIGN = {"species": 8, "families": 40, "sites": 0, "late_origins": 0.4, "rates": {"transfer": 0.3, "loss": 0.5}}
DESIGN["conditions"] = {"a": {}, "b": {}, "mobile": {"rates": {"transfer": 1.2}}}
PLAIN = {"simulation": DESIGN, "methods": ["marginal"], "outputs": ["tables", "xml", "report"], "polyploidy": "none"}
FILES = {"names.tsv": "S1\tAlpha <prima>\nS1,S2\tFirsts\n"}
FILES["classes.tsv"] = "".join(f"{name}_{n}\t{name}\n" for name in DESIGN["conditions"] for n in range(2, 43))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("figures"), FILES)
    run_workflow(folder, PLAIN)
    return run_workflow(folder, PLAIN | {"annotations": "classes.tsv", "names": "names.tsv"})


def draw(run, folder, *words):
    return subprocess.run([TREEMEND, "draw", run.results, *words], cwd=folder, capture_output=True, text=True)


def test_annotating_a_finished_run_corrects_nothing_again_and_finds_the_planted_category(run):
    assert jobs(run) <= {
        "sum_functions",
        "write_tables",
        "write_rates",
        "summarise_run",
        "draw_species_tree",
        "write_report",
        "all",
    }
    rows = {row["category"]: row for row in run.table("functions.tsv")}
    assert float(rows["mobile"]["transfer_q_value"]) < 0.05 < float(rows["mobile"]["duplication_q_value"])
    assert float(rows["mobile"]["transfer_factor_low"]) > 1
    assert "117 of 120 families have a category. Of the 123 names in the annotations, 6 match no" in run.printed
    copies = sum(
        float(row["copies"])
        for row in run.table("contents.tsv.gz", branch="n1")
        if re.match(r"b_(?!1$)", row["family"])
    )
    assert float(run.table("function_contents.tsv", category="b", branch="n1")[0]["copies"]) == pytest.approx(
        copies, abs=0.05
    )


def test_gains_and_losses_add_up_and_their_intervals_hold(run):
    rows, truth = run.table("genomes.tsv"), np.zeros((15, 3))
    for family in Stored(sorted(run.results.glob("work/simulated/*.pkl"))):
        contents = family.true_history.contents
        truth[contents.branches[:, 0]] += contents.counts[:, [PRESENCE, GAINED, LOST]]
    names = ["families", "families_gained", "families_lost"]
    low, mean, high = (
        np.array([[float(row[name + end]) for name in names] for row in rows]) for end in ("_low", "", "_high")
    )
    (species,) = Stored([*run.results.glob("work/species/*.pkl")])
    assert mean[:, 0] == pytest.approx(
        np.append(mean[species.tree.parent[:-1], 0], 0) + mean[:, 1] - mean[:, 2], abs=0.05
    )
    assert ((low <= truth) & (truth <= high)).mean() >= 0.9
    assert 1 < (high - low)[:, 1:].mean() < 12


def test_the_model_fits_its_own_families_and_not_those_with_replacement(run, tmp_path):
    assert len(run.table("adequacy.tsv")) == 6
    assert "does not fit" not in run.printed
    design = {
        "species": 12,
        "families": 120,
        "sites": 0,
        "replacing": 1,
        "rates": {"duplication": 0.05, "transfer": 1, "loss": 0.1},
    }
    wrong = run_workflow(tmp_path, PLAIN | {"simulation": design, "transfer_model": [], "lineage_sorting": "none"})
    assert re.search("does not fit: the trees disagree.*`transfer_model: auto`", wrong.printed)


@pytest.mark.parametrize("figure", ["gains", "genomes", "transfers", "presence", "functions"])
def test_a_figure_is_legible_in_one_column(run, tmp_path, figure):
    assert "letters" not in draw(run, tmp_path, "--figure", figure, "--width", "85").stdout
    svg = ElementTree.parse(tmp_path / f"{figure}.svg").getroot()
    points, pixels = float(svg.get("width").removesuffix("pt")), float(svg.get("viewBox").split()[2])
    assert points <= 85 / 25.4 * 72 + 0.1
    assert min(float(text.get("font-size")) for text in svg.findall(".//{*}text")) * points / pixels >= 5
    assert figure == "functions" or {"Alpha <prima>", "Firsts"} <= {text.text for text in svg.findall(".//{*}text")}


def test_a_clade_and_chosen_families_as_png(run, tmp_path):
    draw(run, tmp_path, "--figure", "presence", "--clade", "Firsts", "b_3", "a_2", "-o", "x.png", "--width", "50")
    assert Image.open(tmp_path / "x.png").size[0] == pytest.approx(50 / 25.4 * 600, abs=3)
    header, *rows = (line.split("\t") for line in (tmp_path / "x.png.tsv").read_text().splitlines())
    assert header == ["name", "b_3", "a_2"]
    wanted = {row["family"]: float(row["S1"]) for row in run.table("ancestors/marginal.tsv.gz")}
    assert [*map(float, next(row for row in rows if row[0] == "Alpha <prima>")[1:])] == [wanted["b_3"], wanted["a_2"]]
    for words, answer in (
        (["--figure", "ages"], "It needs `species_dating`"),
        (["--figure", "presence", "b_300"], "Did you mean"),
        (["--figure", "gains", "--clade", "First"], "Did you mean 'Firsts'"),
        (["--figure", "gains", "--clade", "S3"], "is one species"),
        (["--figure", "gains", "--colour-blind"], "unrecognized"),
        ([], "name either"),
    ):
        assert answer in draw(run, tmp_path, *words).stderr


def test_the_tree_is_to_scale(run):
    svg, (species,) = (
        ElementTree.parse(run.results / "figures/gains/marginal.svg"),
        Stored([*run.results.glob("work/species/*.pkl")]),
    )
    paths = {path.findtext("{*}title"): re.findall(r"([\d.]+),", path.get("d")) for path in svg.findall(".//{*}path")}
    spans = np.array([float(paths[f"S{tip}"][-1]) - float(paths[f"S{tip}"][0]) for tip in range(2, 9)])
    assert spans / 220 == pytest.approx(species.tree.length[1:8], abs=0.002)


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_large_tree_folds_and_opens_and_a_figure_can_be_saved(tmp_path):
    species = yule_tree(300, np.random.default_rng(1))
    trees = "".join(
        f"(({a}_1,{b}_1),{a}_2);\n" for a, b in zip(species.names[:20], species.names[200:220], strict=True)
    )
    write_files(tmp_path, {"species.nwk": format_species_tree(species), "trees.nwk": trees})
    run = run_workflow(tmp_path, {"species_tree": "species.nwk", "gene_trees": "trees.nwk", "outputs": ["report"]})
    script = """
        const part = (selector) => document.querySelector(`#gains ${selector}`), saved = [], seen = new Set();
        const branch = (row) => row.split("\\t")[2];
        const rows = () => part(".ladder pre").textContent.trim().split("\\n").slice(1).map(branch);
        const first = rows().length;
        (function visit() {
            rows().forEach((row) => seen.add(row));
            for (let at = 0; at < document.querySelectorAll("#gains [data-opens]").length; at++) {
                document.querySelectorAll("#gains [data-opens]")[at].onclick();
                visit();
                part(".back").click();
            }
        })();
        download = (...given) => saved.push(given);
        part(".save").click();
        part(".table").click();
        return { first, seen: seen.size, saved };
    """
    found, errors = evaluate(run.results / "report.html", script, tmp_path)
    assert (errors, found["first"] < 150, found["seen"]) == ([], True, 599)
    (svg_name, _, svg), (table_name, _, table) = found["saved"]
    assert (svg_name, table_name, len(table.splitlines())) == ("gains_none.svg", "gains_none.tsv", found["first"] + 1)
    assert ElementTree.fromstring(svg).tag == "{http://www.w3.org/2000/svg}svg"
