"""What users wrote for each release, and what they stored with it, still works. The first is in this folder."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from running import TREEMEND, Run, run_workflow

HERE = Path(__file__).parent
FIRST, SECOND = ".", "second"


@pytest.fixture
def folder(tmp_path, release):
    return shutil.copytree(HERE, tmp_path / "copy") / release


@pytest.mark.parametrize("release", [FIRST, SECOND])
def test_its_program_prints_the_same(folder):
    done = subprocess.run([sys.executable, "program.py"], cwd=folder, capture_output=True, text=True, check=True)
    # The first's XML is shorter by the `confidence` of its 13 leaves, on which the viewer thirdkind crashed.
    shorter = 4973 - 13 * len(' confidence="1.000000"')
    # The second's last sum was printed as a whole number only because all its draws began on one branch.
    assert done.stdout.replace("True 1.0\n", "True 1\n") == (folder / "printed.txt").read_text().replace(
        " 4973 13", f" {shorter} 13"
    )


@pytest.mark.parametrize(
    ("release", "method", "words"), [(FIRST, "joint", "changed by correction"), (SECOND, "marginal", "support")]
)
def test_its_results_can_be_drawn(folder, method, words):
    subprocess.run([TREEMEND, "draw", "results/kept", "actin", "-o", "actin.svg"], cwd=folder, check=True)
    assert all(one in (folder / "actin.svg").read_text() for one in (f"actin by {method}", words))
    subprocess.run([TREEMEND, "draw", "results/kept", "--figure", "species"], cwd=folder, check=True)
    assert len((folder / "species.svg.tsv").read_text().splitlines()) == 18


@pytest.mark.parametrize(("release", "by_parsimony"), [(FIRST, "nni"), (SECOND, "none")])
def test_its_config_runs_on_in_its_results_folder(folder, release, by_parsimony):
    kept = Run(0, "", HERE / release / "results/kept")
    run = run_workflow(folder, yaml.safe_load((folder / "config.yaml").read_text()))
    assert "porin: reusing" in "".join(path.read_text() for path in run.results.glob("logs/infer_trees/*.log"))
    assert len(list(run.results.glob("inferences/*"))) == len(list(kept.results.glob("inferences/*")))
    tables = [path.name for path in (*kept.results.glob("*.tsv"), *kept.results.glob("*.tsv.gz"))]
    for table in tables:
        assert run.header(table)[: len(kept.header(table))] == kept.header(table)
    assert all((run.results / path.relative_to(kept.results)).exists() for path in kept.results.rglob("*"))
    for table in set(tables) - {"families.tsv", "methods.tsv"}:
        for old, new in zip(kept.table(table, method=by_parsimony), run.table(table, method=by_parsimony), strict=True):
            assert old.items() <= new.items()
