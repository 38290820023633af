"""Kernels and their cache, as the jobs of a cluster share it."""

import os
import subprocess
import sys

import numpy as np

from treemend.trees.traversal import children_of

PROGRAM = """
import sys
import numpy as np
from treemend.errors.notice import saying_when_compiling
from treemend.trees.traversal import children_of
with saying_when_compiling():
    assert children_of(np.array([2, 2, -1], np.int32))[2].tolist() == [0, 1]
print("numba" in sys.modules)
"""


def started(count, folder, cache):
    """For each process: whether it compiled, and whether it imported Numba."""
    env = os.environ | {"TREEMEND_CACHE": str(cache), "NUMBA_DEBUG_CACHE": "1"}
    options = {"cwd": folder, "env": env, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", PROGRAM], **options) for _ in range(count)]
    printed = [process.communicate()[0] for process in processes]
    assert [process.returncode for process in processes] == [0] * count
    assert all(("treemend: compiling" in text) == text.endswith("True\n") for text in printed)
    return sorted(("[cache] data" in text, text.endswith("True\n")) for text in printed)


def test_of_jobs_that_start_together_one_compiles(tmp_path):
    assert [compiled for compiled, _ in started(3, tmp_path, tmp_path / "cache")] == [False, False, True]


def test_where_the_cache_cannot_be_written_the_working_directory_holds_it_and_numba_is_not_needed_again(tmp_path):
    (tmp_path / "file").touch()
    assert [started(1, tmp_path, tmp_path / "file/cache") for _ in range(2)] == [[(True, True)], [(False, False)]]
    assert list(tmp_path.glob(".snakemake/kernels/*/*/*.code"))


def test_each_kind_of_argument_gets_its_own_code():
    parent = np.array([2, 0, 2, 0, -1, 0], np.int32)
    for form in (parent[::2].copy(), parent[::2], parent[::2].astype(np.int64)):
        assert children_of(form)[2].tolist() == [0, 1]
