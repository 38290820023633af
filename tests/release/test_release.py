"""What users wrote for version 0.1.0, and what they stored with it, still works."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from running import TREEMEND, Run, run_workflow
from treemend.results.folder import Results

HERE = Path(__file__).parent
OLD = Run(0, "", HERE / "results/kept")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(HERE, tmp_path / "copy")


def test_its_program_prints_the_same(folder):
    done = subprocess.run([sys.executable, "program.py"], cwd=folder, capture_output=True, text=True, check=True)
    # The XML is shorter by the `confidence` of its 13 leaves, on which the viewer thirdkind crashed.
    shorter = 4973 - 13 * len(' confidence="1.000000"')
    assert done.stdout == (HERE / "printed.txt").read_text().replace(" 4973 13", f" {shorter} 13")


def test_its_results_can_be_drawn(folder):
    subprocess.run([TREEMEND, "draw", "results/kept", "actin", "-o", "actin.svg"], cwd=folder, check=True)
    assert all(words in (folder / "actin.svg").read_text() for words in ("actin by joint", "changed by correction"))


def test_its_results_have_no_warnings_and_keep_any_label(folder):
    (folder / "results/kept/species_tree.nwk").write_text("((a,b)'>0.6<0.8',c)'100:g__X';")
    results = Results(folder / "results/kept")
    assert (results.warnings, results.species.names[3:]) == ([], [">0.6<0.8", "100:g__X"])


def test_its_config_runs_on_in_its_results_folder(folder):
    run = run_workflow(folder, yaml.safe_load((folder / "config.yaml").read_text()))
    assert "porin: reusing" in (run.results / "logs/infer_trees/0.log").read_text()
    for path in OLD.results.glob("*.tsv"):
        assert (run.results / path.name).read_text().startswith(path.read_text().partition("\n")[0])
    assert all((run.results / path.relative_to(OLD.results)).exists() for path in OLD.results.rglob("*"))
    for table in ("events.tsv", "alternatives.tsv", "orthologs.tsv.gz", "branches.tsv", "transfers.tsv"):
        for old, new in zip(OLD.table(table, method="nni"), run.table(table, method="nni"), strict=True):
            assert old.items() <= new.items()
