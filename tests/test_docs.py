"""The manual's commands run, and it covers what the workflow has."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from running import ROOT, TREEMEND, Run
from treemend.plan.config import resolve
from treemend.results import totals
from treemend.results.dates import DATE_TABLES
from treemend.results.family_tables import FAMILY_TABLES
from treemend.results.functions import FUNCTION_COLUMNS
from treemend.results.genomes import GENOME_COLUMNS
from treemend.results.rates import (
    ADEQUACY_COLUMNS,
    BRANCH_RATE_COLUMNS,
    DISCORDANCE_COLUMNS,
    POLYPLOIDY_COLUMNS,
    PROCESS_COLUMNS,
    RATE_COLUMNS,
)
from treemend.stages.choose_species_root import ROOT_COLUMNS
from treemend.stages.sum_functions import FAMILY_FUNCTION_COLUMNS, FILE_COLUMNS
from treemend.stages.support_species_tree import LIKELIEST_COLUMNS, SUPPORT_COLUMNS
from treemend.stages.table import STAGES
from treemend.stages.write_species_scan import SCAN_COLUMNS
from treemend.studies.summarise_study import COLUMNS

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def follow(page, folder):
    """Run a page's `sh` and `python` blocks in one shell. `make` is left to CI, which got here by it."""
    script = []
    for language, code in re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        script.append(code if language == "sh" else f"python - <<'PYTHON'\n{code}PYTHON\n")
    (folder / "resources").symlink_to(ROOT / "resources")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    commands = re.sub(r"^(make|source) .*", "", "".join(script), flags=re.M).replace("cp -r", "cp -rL")
    done = subprocess.run(["bash", "-ec", commands], cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def test_the_tutorial(tmp_path):
    printed = follow(ROOT / "docs/tutorial.md", tmp_path)
    assert "6 families" in printed
    assert "No problems found" in printed
    assert re.search(
        r"recipient +probability\n\d+ +[a-z]+ +\w+ +\w+ +(0\.9|1\.0)",
        printed,
    )
    before, after = Run(0, "", tmp_path / "my-data/results/mine").table("methods.tsv")
    assert float(after["cost"]) < float(before["cost"])
    assert re.search(r"^marginal\t(\w+)\t\1\t0\.[4-7].*\ttrue\t", printed, re.M)
    assert {path.name for path in tmp_path.glob("my-data/actin.*")} == {"actin.pdf", "actin.svg"}
    paper = Run(0, "", tmp_path / "my-data/results/paper")
    factors = {row["category"]: row for row in paper.table("functions.tsv")}
    assert float(factors["J"]["transfer_factor_high"]) < 1 < float(factors["V"]["transfer_factor_low"])
    page = (paper.results / "report.html").read_text()
    assert re.search(r"largest loss was of .* to Fictella cana", page)
    assert "moved from Fictella fusca to Inventa rubra" in page
    assert "does not fit" not in page
    assert len([*tmp_path.glob("my-data/*.pdf.tsv"), *tmp_path.glob("my-data/*.png.tsv")]) == 4


def test_the_readme(tmp_path):
    assert "speciation" in follow(ROOT / "README.md", tmp_path)
    assert resolve(yaml.safe_load((tmp_path / "treemend.yaml").read_text()))["name"] == "my-analysis"
    assert "exists already" in subprocess.run([TREEMEND, "init"], cwd=tmp_path, capture_output=True, text=True).stderr


def test_every_column_and_every_rule_is_described():
    columns = [name for names, _ in FAMILY_TABLES.values() for name in names] + RATE_COLUMNS + SCAN_COLUMNS + COLUMNS
    columns += (
        totals.BRANCH_COUNTS
        + totals.TRANSFER_COLUMNS
        + totals.CALIBRATION_COLUMNS
        + GENOME_COLUMNS
        + totals.HIGHWAY_COLUMNS
        + BRANCH_RATE_COLUMNS
        + DISCORDANCE_COLUMNS
        + PROCESS_COLUMNS
        + POLYPLOIDY_COLUMNS
        + ROOT_COLUMNS
        + ADEQUACY_COLUMNS
        + FUNCTION_COLUMNS
        + FAMILY_FUNCTION_COLUMNS
        + FILE_COLUMNS
        + [name for names, _ in DATE_TABLES.values() for name in names]
        + SUPPORT_COLUMNS
        + LIKELIEST_COLUMNS
    )
    columns = [
        re.sub(r"^true_\w+_factor", "true_..._factor", re.sub(r"\w+_factor_", "..._factor_", name)) for name in columns
    ]
    assert not [name for name in columns if f"`{name}`" not in (ROOT / "docs/outputs.md").read_text()]
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    graph = re.search(r"flowchart TD(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S)[1]
    assert set(re.findall(r"^use rule stage as (\w+)", rules, re.M)) == set(re.findall(r"\w+", graph)) == set(STAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / path if path else page).read_text(encoding="utf-8")
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)
        ]
