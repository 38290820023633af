"""How many jobs go to SLURM at once, and what each asks for. Scripts stand in for its commands, and run nothing."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from running import ROOT, run_workflow, write_files

CLIENTS = ["sacct", "sacctmgr", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun", "sshare"]
PROFILE = ["--profile", ROOT / "config/profiles/slurm"]
CONFIG = {"species_tree": "species.nwk", "gene_trees": "genes.nwk", "batch_size": 1}


def documented_options():
    (command,) = re.findall(
        r"^treemend run (--executor.*?) --configfile", (ROOT / "docs/clusters.md").read_text(), re.M | re.S
    )
    return shlex.split(command.replace("\\\n", ""))


@pytest.mark.parametrize("options", [PROFILE, documented_options()], ids=["profile", "manual"])
def test_limits_hold_for_each_job_and_are_no_budget_for_all(options, tmp_path):
    write_files(tmp_path, {"species.nwk": "((a,b),(c,d));", "genes.nwk": 12 * "((a,b),c,d);"})
    for client in CLIENTS:
        refusal = f'echo "$@" >> {shlex.quote(str(tmp_path))}/submitted; exit 1' * (client == "sbatch")
        write_files(tmp_path, {f"bin/{client}": f"#!/bin/sh\n{refusal}\n"})
        (tmp_path / "bin" / client).chmod(0o755)
    env = os.environ | {"PATH": f"{tmp_path}/bin:{Path(sys.executable).parent}:{os.environ['PATH']}"}
    large = ["--set-resources", "read_families:runtime=5000", "read_families:mem_mb=100000"]
    large += ["--set-threads", "read_families=8", "--until", "read_families"]
    quick = ["--retries", "0", "--slurm-no-account", "--seconds-between-status-checks", "1"]
    quick += ["--slurm-init-seconds-before-status-checks", "1"]
    run = run_workflow(tmp_path, CONFIG, *options, *large, *quick, cores=8, env=env, succeeds=False)
    assert re.findall(r"Execute (\d+) jobs", run.printed) == ["12"]
    submitted = (tmp_path / "submitted").read_text()
    assert [submitted.count(words) for words in ("-t 2880 ", "--mem 64000 ", "--cpus-per-task=8 ")] == [12] * 3
