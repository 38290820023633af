"""The example, and what a second run of it does and does not do again."""

import re
import shutil

import pytest

from running import ROOT, jobs, run_workflow

SMALL = {
    "simulation": {"species": 8, "families": 6, "sites": 80, "engine": "builtin"},
    "inference": {"engine": "veryfasttree"},
    "methods": ["sh+pushnad"],
    "model": "dtl-dated",
}


def test_the_example_improves_its_trees_and_says_so(tmp_path):
    run = run_workflow(tmp_path, {"name": "example"}, cores=2, snakefile=ROOT / "Snakefile")
    stages = {"simulate_families", "infer_trees", "find_weak_edges", "correct_trees", "refine_trees", "score_trees"}
    assert stages < jobs(run)
    baseline, *others = run.table("methods.tsv")
    assert {row["status"] for row in run.table("families.tsv")} == {"ok"}
    for method in others:
        assert float(method["nrfd"]) < float(baseline["nrfd"]) == float(method["input_nrfd"])
        assert float(method["transfer_precision"]) > float(baseline["transfer_precision"])
    assert re.search(r"^joint .* \d+% fewer errors", run.printed, re.MULTILINE)
    assert f"The results are in {run.results}" in run.printed
    engine = run.record()["engines"]["inference"]
    assert engine.split()[0] == ("raxml-ng" if shutil.which("raxml-ng") else "veryfasttree")
    assert f"Inferring trees with {engine}" in (run.results / "logs/infer_trees/0.log").read_text()


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return run_workflow(tmp_path_factory.mktemp("first"), SMALL)


def test_cores_and_batches_change_no_result(first, tmp_path):
    assert run_workflow(tmp_path, SMALL | {"batch_size": 3}, cores=2).contents() == first.contents()


def test_trees_have_fitted_lengths_and_likelihoods(first):
    for row in first.table("families.tsv"):
        assert float(row["log_likelihood"]) < 0
        assert (first.tree(row["family"], "sh+pushnad").length[:-1] > 0).all()


def test_a_change_redoes_only_what_depends_on_it(first):
    folder = first.results.parents[1]
    assert not jobs(run_workflow(folder, SMALL, "--dry-run"))
    added = run_workflow(folder, SMALL | {"methods": [*SMALL["methods"], "none"]}, "--dry-run")
    assert jobs(added) == {
        "reconcile_trees",
        "score_trees",
        "write_trees",
        "tabulate_batch",
        "write_tables",
        "write_rates",
        "summarise_run",
        "draw_species_tree",
        "write_report",
        "all",
    }
    changed = jobs(run_workflow(folder, SMALL | {"costs": {"loss": 2}}, "--dry-run"))
    assert "correct_trees" in changed
    assert not changed & {"infer_trees", "fit_models"}
    more = SMALL | {"simulation": SMALL["simulation"] | {"families": 7}}
    log = (run_workflow(folder, more, "--until", "infer_trees").results / "logs/infer_trees/0.log").read_text()
    assert re.findall(r"(family\d): reusing", log) == [f"family{number}" for number in range(1, 7)]
