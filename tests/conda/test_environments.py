"""The example in the environments of `envs/`, which `make test-conda` builds from conda-forge and PyPI alone."""

import os
import shutil
import sys
from pathlib import Path

import yaml

from running import ROOT, run_workflow, write_files

FROM_BIOCONDA = ("mafft", "raxml-ng", "seq-gen")
CONFIG = yaml.safe_load((ROOT / "config/config.yaml").read_text()) | {"inference": {"engine": "veryfasttree"}}
CONFIG["simulation"]["engine"] = "builtin"
# `#!final` keeps any other file of settings from adding a channel, and the last list makes conda refuse one.
CONDARC = """
channels: #!final
  - conda-forge
default_channels: #!final
  - conda-forge
allowlist_channels: #!final
  - conda-forge
channel_priority: strict
notify_outdated_conda: false
register_envs: false
"""


def copy_without_bioconda(folder):
    for name in ("workflow", "scripts", "profiles", "config"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    for path in ROOT.glob("envs/*.yaml"):
        environment = yaml.safe_load(path.read_text())
        channels = [channel for channel in environment["channels"] if channel != "bioconda"]
        assert channels == ["conda-forge"]
        kept = [one for one in environment["dependencies"] if not str(one).startswith(FROM_BIOCONDA)]
        write_files(folder, {f"envs/{path.name}": yaml.safe_dump({"channels": channels, "dependencies": kept})})


def test_the_example_gives_the_same_results_under_conda(tmp_path):
    assert shutil.which("conda"), "put conda on PATH"
    copy_without_bioconda(tmp_path / "copy")
    write_files(tmp_path, {"condarc": CONDARC})
    env = {name: value for name, value in os.environ.items() if name != "CONDA_CHANNELS"}
    command = (Path(sys.executable).with_name("snakemake"), "--snakefile", tmp_path / "copy/Snakefile")
    options = {"command": command, "env": env | {"CONDARC": str(tmp_path / "condarc")}}
    run = run_workflow(tmp_path / "conda", CONFIG, "--sdm", "conda", **options)
    assert "Activating conda environment" in run.printed
    assert {row["status"] for row in run.table("families.tsv")} == {"ok"}
    assert (run.results / "report.html").exists()
    assert run.contents() == run_workflow(tmp_path / "plain", CONFIG).contents()
