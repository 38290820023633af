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

SCRIPT = """
import os, signal, sys, time
print(os.getpid(), os.getcwd(), os.environ["WORD"], file=sys.stderr, flush=True)
"""
ENDINGS = {"pass": 0, "sys.exit('a fault')": 1, "1 / 0": 1, "os.kill(os.getpid(), signal.SIGKILL)": -signal.SIGKILL}

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere, jobs start afresh.")


def start(command, ending, folder):
    """The command's process, and the number of the one that runs the script."""
    write_files(folder, {"script.py": SCRIPT + ending})
    env = os.environ | {"WORD": "own"}
    client = subprocess.Popen([*command, "script.py"], cwd=folder, env=env, stderr=subprocess.PIPE, text=True)
    worker, *facts = client.stderr.readline().split()
    assert facts == [str(folder), "own"]
    return client, int(worker)


def test_a_job_has_its_clients_folder_variables_messages_and_status(tmp_path):
    with starter([]) as command:
        for ending, status in ENDINGS.items():
            client, worker = start(command, ending, tmp_path)
            said = client.communicate()[1]
            assert (worker != client.pid, client.returncode, bool(said)) == (True, status, status == 1)


def test_a_kernel_that_two_jobs_have_loaded_is_ready_for_the_next(tmp_path):
    script = """
from treemend.native.loading import loaded_from
from treemend.trees.hashing import table_for
print(len(table_for(3)), loaded_from.cache_info().hits, file=sys.stderr, flush=True)
"""
    with starter([]) as command:
        clients = (start(command, script, tmp_path)[0] for _ in range(3))
        assert [client.stderr.read().split() for client in clients] == [["8", "0"], ["8", "0"], ["8", "1"]]


def test_a_job_ends_with_its_client(tmp_path):
    with starter([]) as command:
        client, worker = start(command, "time.sleep(60)", tmp_path)
        process = psutil.Process(worker)
        client.kill()
        client.communicate()
        process.wait(20)


def test_a_client_runs_the_script_itself_if_the_starter_is_gone(tmp_path):
    others = set(psutil.Process().children())
    with starter([]) as command:
        (server,) = set(psutil.Process().children()) - others
        server.kill()
        time.sleep(0.1)
        client, worker = start(command, "pass", tmp_path)
        assert client.communicate() and (worker, client.returncode) == (client.pid, 0)


def test_there_is_none_if_jobs_are_to_be_fresh(monkeypatch):
    monkeypatch.setenv("TREEMEND_JOBS", "fresh")
    with starter([]) as command:
        assert command is None
