"""A simulated radiation with lineage sorting, and a species tree with wrong branches."""

import pytest

from browser import CHROMIUM, evaluate
from running import run_workflow, write_files

SPECIES = "((((a:.3,b:.3)ab:.05,c:.35)ac:.35,((d:.5,e:.5)de:.1,f:.6)df:.1):.3,(((g:.2,h:.2):.15,i:.35):.04,j:.39):.61);"
DESIGN = {"families": 40, "sites": 0, "population": 0.08, "rates": {"duplication": 0.2, "transfer": 0, "loss": 0.2}}
BLIND = {"steps": "marginal", "label": "blind", "lineage_sorting": "none", "transfer_model": []}
CONFIG = {"species_tree": "species.nwk", "simulation": DESIGN, "methods": [BLIND, "marginal"], "rates_by": []}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("sorting"), {"species.nwk": SPECIES})
    return run_workflow(folder, CONFIG)


def test_sorting_is_found_and_not_taken_for_transfer(run):
    transfers = {row["method"]: float(row["transfers"]) for row in run.table("methods.tsv")}
    assert transfers["marginal"] < 0.2 < 1 <= transfers["blind"]
    populations = [row["population"] for row in run.table("rates.tsv")]
    assert (populations[0], float(populations[1])) == ("", pytest.approx(0.08, rel=0.4))
    assert "marginal allows for lineage sorting" in run.printed
    assert "the species tree may" not in run.printed
    shares = {row["branch"]: float(row["concordant"]) for row in run.table("discordance.tsv", method="marginal")}
    assert (len(shares), shares["ab"], shares["ac"]) == (8, pytest.approx(0.64, abs=0.2), pytest.approx(1, abs=0.06))


def test_a_sorted_node_is_a_speciation_in_every_file(run):
    nodes = run.table("events.tsv", sorting="true")
    assert {(row["event"], row["method"]) for row in nodes} == {("speciation", "marginal")}
    assert len(nodes) == sum(int(row["sorted_nodes"]) for row in run.table("families.tsv", method="marginal")) > 40
    for folder, mark in (("nhx", ":I=Y"), ("reconciliations", "treemend:sorting")):
        assert sum(path.read_text().count(mark) for path in run.results.glob(f"{folder}/marginal/*")) == len(nodes)
    moved = {row["family"] for row in run.table("events.tsv", method="marginal", event="transfer")}
    rows = run.table("orthologs.tsv.gz", method="marginal")
    # Only a transfer can bring two genes that a speciation parted into one species.
    assert {row["family"] for row in rows if row["gene_a"][0] == row["gene_b"][0]} <= moved and len(moved) < 4
    (sure,) = run.table("calibration.tsv", subject="sorting", high="1")
    assert float(sure["true"]) > 0.9


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_report_shows_where_lineages_go_astray(run, tmp_path):
    text, errors = evaluate(
        run.results / "report.html", "return document.getElementById('discordance').textContent", tmp_path
    )
    assert (text.count("% astray"), errors) == (8, [])


def test_wrong_species_branches_are_flagged_and_make_no_transfers(tmp_path):
    write_files(tmp_path, {"species.nwk": SPECIES})
    design = DESIGN | {"population": 0}
    run = run_workflow(tmp_path, CONFIG | {"simulation": design, "species_errors": {"nnis": 2}, "outputs": ["tables"]})
    wrong = [row for row in run.table("discordance.tsv") if float(row["first"]) > float(row["concordant"])]
    assert wrong
    assert all(float(row["p_unequal"]) < 0.001 for row in wrong)
    assert "the species tree may be wrong at" in run.printed
    transfers = {row["method"]: float(row["transfers"]) for row in run.table("methods.tsv")}
    assert transfers["marginal"] < 0.2 < 0.8 < transfers["blind"]
