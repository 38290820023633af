"""The SLURM profile on a real cluster of two nodes, which `make test-slurm` starts on loopback and stops again."""

import getpass
import os
import re
import secrets
import shutil
import socket
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from faulty_program import check_retry_for_memory
from running import ROOT, TREEMEND, run_workflow, write_files

SETTINGS = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/%n.pid
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
ProctrackType=proctrack/linuxproc
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[1]} CPUs=2 RealMemory=4000
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[2]} CPUs=2 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES State=UP LLN=YES
"""
CLIENTS = ["sacct", "sacctmgr", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun", "sshare"]
NODES = {"one", "two"}
CONFIG = {"simulation": {"families": 24, "sites": 0}, "batch_size": 12, "methods": ["marginal"]}
PROFILE = ["--profile", ROOT / "config/profiles/slurm"]
PROFILE += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "1"]
PROFILE += ["--slurm-status-command", "squeue", "--slurm-no-account"]  # This cluster keeps no accounts.


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the cluster did not start"
        time.sleep(0.2)


@pytest.fixture
def cluster():
    """Its environment. A socket's path must be short, so the folder is not pytest's."""
    assert shutil.which("slurmctld") and shutil.which("munged"), "install the packages slurm-wlm and munge"
    with TemporaryDirectory() as name:
        folder, daemons = Path(name), []
        settings = SETTINGS.format(folder=folder, user=getpass.getuser(), ports=[free_port() for _ in range(3)])
        write_files(folder, {"slurm.conf": settings, "munge.key": secrets.token_bytes(128)})
        (folder / "munge.key").chmod(0o600)
        env = os.environ | {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": f"{folder}/bin:{os.environ['PATH']}"}
        for client in CLIENTS:  # Snakemake clears SLURM's variables, and a client would then ask DNS for a cluster.
            script = f'#!/bin/sh\nSLURM_CONF={folder}/slurm.conf exec {shutil.which(client)} "$@"\n'
            write_files(folder, {f"bin/{client}": script})
            (folder / "bin" / client).chmod(0o755)
        munge = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        try:
            daemons.append(
                subprocess.Popen(["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *munge])
            )
            wait_for((folder / "munge.socket").exists)
            daemons.append(subprocess.Popen(["slurmctld", "-D"], env=env))
            daemons += [subprocess.Popen(["slurmd", "-D", "-N", node], env=env) for node in NODES]
            wait_for(lambda: subprocess.run(["sinfo", "-N"], env=env, capture_output=True).stdout.count(b"idle") == 2)
            yield env
        finally:
            subprocess.run(["scancel", "--partition=all"], env=env)
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def test_a_cluster_gives_the_same_results_as_one_machine(cluster, tmp_path):
    run = run_workflow(
        tmp_path / "cluster",
        CONFIG,
        *PROFILE,
        "--set-threads",
        "pool_rates=2",
        cores=4,
        env=cluster,
        command=(TREEMEND, "run"),
    )
    assert run.contents() == run_workflow(tmp_path / "local", CONFIG, cores=2).contents()
    finished = Path(cluster["SLURM_CONF"]).with_name("jobs.txt").read_text().splitlines()
    local = {
        "simulate_species_tree",
        "write_rates",
        "summarise_run",
        "draw_species_tree",
        "refit_branch_rates",
        "progress",
    }
    logs = (path.relative_to(run.results / "logs") for path in run.results.glob("logs/**/*.log"))
    assert len(finished) == sum(path.parts[0].removesuffix(".log") not in local for path in logs)
    assert all("JobState=COMPLETED" in job and "TimeLimit=11 " in job for job in finished)
    assert {re.search(r"NodeList=(\w+)", job)[1] for job in finished} == NODES
    assert sum("ProcCnt=2 " in job for job in finished) == 1


def test_a_job_that_lacks_memory_is_submitted_again_with_more(cluster, tmp_path):
    check_retry_for_memory(tmp_path, *PROFILE, env=cluster)
