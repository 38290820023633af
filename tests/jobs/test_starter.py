"""A job that is handed to the starter ends as it would have in its own process."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from running import write_files
from treemend.jobs.starter import starter

# Importing this puts another function in the place of the stages.
STAND_IN = """
import os, signal, sys, time
from treemend.jobs import running

def run_stage(ending):
    print(os.getpid(), os.getcwd(), os.environ["WORD"], file=sys.stderr, flush=True)
    exec(ending)

running.run_stage = run_stage
"""
SCRIPT = "import sys, stand_in; from treemend.jobs.starter import run_job; run_job(sys.argv[1])"
ENDINGS = {"pass": 0, "sys.exit('a fault')": 1, "1 / 0": 1, "os.kill(os.getpid(), signal.SIGKILL)": -signal.SIGKILL}

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere, jobs start afresh.")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the script's process, and the number of the one that does its work."""
    write_files(tmp_path, {"stand_in.py": STAND_IN})
    monkeypatch.syspath_prepend(tmp_path)

    def started(ending):
        command, env = [sys.executable, "-c", SCRIPT, ending], os.environ | {"WORD": "own"}
        script = subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True)
        worker, *facts = script.stderr.readline().split()
        assert facts == [str(tmp_path), "own"]
        return script, int(worker)

    return started


def test_a_job_has_its_scripts_folder_variables_messages_and_status(start):
    with starter(True, ["stand_in"]):
        for ending, status in ENDINGS.items():
            script, worker = start(ending)
            said = script.communicate()[1]
            assert (worker != script.pid, script.returncode, bool(said)) == (True, status, status == 1)


def test_a_job_ends_with_its_script(start):
    with starter(True, ["stand_in"]):
        script, worker = start("time.sleep(60)")
        process = psutil.Process(worker)
        script.kill()
        script.communicate()
        process.wait(20)


def test_a_script_does_its_own_work_if_the_starter_is_gone_or_not_wanted(start, monkeypatch):
    def works_alone():
        script, worker = start("pass")
        return script.communicate() and (worker, script.returncode) == (script.pid, 0)

    others = set(psutil.Process().children())
    with starter(True, []):
        (server,) = set(psutil.Process().children()) - others
        server.kill()
        time.sleep(0.1)
        assert works_alone()
    monkeypatch.setenv("TREEMEND_JOBS", "fresh")
    with starter(True, []):
        assert works_alone()
