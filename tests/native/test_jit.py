"""The kernel cache, as the jobs of a cluster share it."""

import os
import subprocess
import sys

PROGRAM = """
import numpy as np
from treemend.trees.traversal import children_of
assert children_of(np.array([2, 2, -1], np.int32))[2].tolist() == [0, 1]
print(sum(children_of.stats.cache_misses.values()))
"""


def compilations(count, folder, cache):
    options = {"cwd": folder, "env": os.environ | {"TREEMEND_CACHE": str(cache)}, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([sys.executable, "-c", PROGRAM], **options) for _ in range(count)]
    return sorted(int(process.communicate()[0]) for process in processes)


def test_of_jobs_that_start_together_one_compiles(tmp_path):
    assert compilations(3, tmp_path, tmp_path / "cache") == [0, 0, 1]


def test_where_the_cache_cannot_be_written_the_working_directory_holds_it(tmp_path):
    (tmp_path / "file").touch()
    assert [compilations(1, tmp_path, tmp_path / "file/cache") for _ in range(2)] == [[1], [0]]
    assert list(tmp_path.glob(".snakemake/kernels/*/*/*.nbc"))
