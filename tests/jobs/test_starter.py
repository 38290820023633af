"""A job that is handed to the starter ends as it would have in its own process."""

import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from running import write_files
from treemend.jobs.starter import handed_over, starter

SCRIPT = "import os, signal, sys\nprint(os.getpid(), os.getcwd(), os.environ['WORD'], flush=True)\n"
ENDINGS = {"pass": 0, "sys.exit('a fault')": 1, "1 / 0": 1, "os.kill(os.getpid(), signal.SIGKILL)": -signal.SIGKILL}
LOADING = """
from treemend.native.loading import loaded_from
from treemend.trees.hashing import table_for
print(len(table_for(3)), loaded_from.cache_info().hits)
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere, jobs start afresh.")


def test_a_job_has_its_own_process_folder_variables_messages_and_status(tmp_path, monkeypatch, capfd):
    with starter([]) as address:
        monkeypatch.chdir(tmp_path)
        workers = {os.getpid()}
        for ending, status in ENDINGS.items():
            write_files(tmp_path, {"script.py": SCRIPT + ending})
            assert handed_over(address, "script.py", {"WORD": "own"}) == status
            printed, said = capfd.readouterr()
            assert (printed.split()[1:], bool(said)) == ([str(tmp_path), "own"], status == 1)
            workers.add(int(printed.split()[0]))
        assert len(workers) == 1 + len(ENDINGS)


def test_a_kernel_that_two_jobs_have_loaded_is_ready_for_the_next(tmp_path, capfd):
    write_files(tmp_path, {"script.py": LOADING})
    with starter([]) as address:
        assert [handed_over(address, str(tmp_path / "script.py"), {}) for _ in range(3)] == [0, 0, 0]
    assert capfd.readouterr().out.splitlines() == ["8 0", "8 0", "8 1"]


def test_nothing_takes_a_script_if_the_starter_is_gone_or_not_wanted(monkeypatch):
    others = set(psutil.Process().children())
    with starter([]) as address:
        (server,) = set(psutil.Process().children()) - others
        server.kill()
        time.sleep(0.1)
        assert handed_over(address, "script.py", {}) is None
    monkeypatch.setenv("TREEMEND_JOBS", "fresh")
    with starter([]) as address:
        assert address is None


def test_jobs_side_by_side_each_get_their_own_status(tmp_path):
    write_files(tmp_path, {"script.py": "import os, sys\nsys.exit(int(os.environ['WORD']))"})
    with starter([]) as address, ThreadPoolExecutor(12) as pool:
        statuses = pool.map(lambda word: handed_over(address, str(tmp_path / "script.py"), {"WORD": word}), range(36))
        assert [*statuses] == [*range(36)]
