"""What `outputs`, the cluster's profile and the command line change."""

import re
import shutil
import subprocess
import sys

from running import ROOT, TREEMEND, jobs, run_workflow, write_files

FILES = {"species.nwk": "((a,b),(c,d));", "F.nwk": "((a,c),(b,d));"}
CONFIG = {"species_tree": "species.nwk", "gene_trees": "F.nwk"}
ALWAYS = {"families.tsv", "species_tree.nwk", "run.json", "warnings.txt", "work", "logs"}


def test_only_the_chosen_outputs_are_written(tmp_path):
    def written(run):
        return {path.name for path in run.results.iterdir()} - ALWAYS

    write_files(tmp_path, FILES)
    run = run_workflow(tmp_path, CONFIG | {"outputs": ["report"]})
    assert written(run) == {"report.html", "figures", "itol"}
    assert 'aria-label="F by none"' in (run.results / "report.html").read_text(encoding="utf-8")
    drawn = subprocess.run([TREEMEND, "draw", run.results, "F"], capture_output=True, text=True)
    assert "Add `xml` to `outputs`" in drawn.stderr

    run = run_workflow(tmp_path, CONFIG | {"outputs": ["orthologs", "xml"]})
    assert written(run) - {"report.html", "figures", "itol"} == {
        "orthologs.tsv.gz",
        "orthogroups.tsv.gz",
        "orthogroups",
        "reconciliations",
    }
    assert "figures/gains, figures/genomes" in run.printed
    assert "in results/treemend are left from an earlier config" in run.printed
    assert "start with families.tsv" in run.printed
    assert "reconcile_trees" not in jobs(run)
    subprocess.run([TREEMEND, "draw", run.results, "F"], cwd=tmp_path, check=True)


def test_the_profile_caps_requests(tmp_path):
    config = {"simulation": {"species": 4000, "families": 1, "sites": 30_000}, "outputs": []}
    overrides = "--set-resources", "fit_models:runtime=7"
    printed = run_workflow(tmp_path, config, "-n", "--profile", ROOT / "config/profiles/slurm", *overrides).printed
    asked = [re.findall(rf"\b{name}=(\d+)", printed) for name in ("mem_mb", "runtime")]
    assert [max(map(int, values)) for values in asked] == [64000, 2880]
    assert re.search(r"rule fit_models:(\n  .*)*runtime=7\b", printed)
    assert "write_trees" not in printed


def test_plain_snakemake_warns_of_a_repeated_key(tmp_path):
    write_files(tmp_path, {"my.yaml": "model: dl\nmodel: dtl\n"})
    command = [sys.executable, "-m", "snakemake", "-n", "--snakefile", ROOT / "Snakefile", "--configfile", "my.yaml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert re.search(r"warning: \S*my.yaml: sets `model` more than once", done.stderr)


def test_the_help_of_run_is_about_treemend():
    printed = subprocess.run([TREEMEND, "run", "--help"], capture_output=True, text=True, check=True).stdout
    assert "gene families" in printed
    assert len(printed.splitlines()) < 40


def test_old_work_is_not_trusted_when_snakemake_has_lost_its_records(tmp_path):
    write_files(
        tmp_path, {"species.nwk": FILES["species.nwk"]} | {f"trees/{name}.nwk": FILES["F.nwk"] for name in "FGH"}
    )
    config = CONFIG | {"gene_trees": "trees", "outputs": ["tables"]}
    run_workflow(tmp_path, config | {"batch_size": 1})
    shutil.rmtree(tmp_path / ".snakemake")
    run = run_workflow(tmp_path, config | {"model": "dl"})
    assert [(row["family"], row["transfers"]) for row in run.table("families.tsv")] == [
        ("F", "0"),
        ("G", "0"),
        ("H", "0"),
    ]
    assert not jobs(run_workflow(tmp_path, config | {"model": "dl"}))
