"""A disk that is full or read-only gives one clear error, and costs nothing that was done."""

import errno
import os
import re
import resource
import shlex
import subprocess
import sys
from functools import partial

import pytest

from faulty_program import CONFIG, calls, prepared
from running import ROOT, TREEMEND, run_workflow
from treemend.engines.program import scratch
from treemend.errors import InputError
from treemend.errors.disk import DiskError
from treemend.io.whole import whole, write_whole
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded

NAMESPACE = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
FULL = "cannot be written, as the disk is full. Free some space"


def on_disk(folder, options, script):
    """Run a script in a folder that, for it alone, is a small disk."""
    folder.mkdir(exist_ok=True)
    mount = f"mount -t tmpfs -o {options} disk {shlex.quote(str(folder))}"
    if sys.platform != "linux" or subprocess.run([*NAMESPACE, mount], capture_output=True).returncode:
        pytest.skip("no disk can be mounted here")
    done = subprocess.run(
        [*NAMESPACE, f"{mount}; cd {shlex.quote(str(folder))}; {script}"], capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


@pytest.mark.parametrize(("options", "cause"), [("ro", "the disk is read-only"), ("size=4k", "the disk is full")])
def test_commands_name_the_file_the_cause_and_the_remedy(tmp_path, options, cause):
    command = shlex.quote(str(TREEMEND))
    snakemake = shlex.join([str(TREEMEND.with_name("snakemake")), "--snakefile", str(ROOT / "Snakefile")])
    done = on_disk(tmp_path, options, f"(echo >filler) 2>&-; {command} init; {command} run -c1; {snakemake} -c1; ls")
    ours = re.findall("^treemend: .*", done.stderr, re.M)
    for line, file in zip(ours, ("treemend.yaml", ".snakemake", ".snakemake"), strict=True):
        assert line.startswith(f"treemend: {file}: cannot be written, as {cause}. ")
        assert line.endswith("or choose another folder.")
    assert "treemend.yaml" not in done.stdout


def test_a_cache_that_fills_up_is_named_and_serves_once_there_is_room(tmp_path):
    program = """import numpy as np, os, sys
from treemend.errors.disk import DiskError
from treemend.native import cache
from treemend.trees.traversal import children_of
cache.root()
os.system("cat /dev/zero >filler 2>&-")
for _ in range(2):
    try:
        print(children_of(np.array([2, 2, -1], np.int32))[2])
    except DiskError as error:
        print(error)
        os.remove("filler")"""
    done = on_disk(tmp_path, "size=1m", f"TREEMEND_CACHE=. {shlex.join([sys.executable, '-c', program])}")
    refusal, result = done.stdout.splitlines()
    assert f".code: {FULL}, or set TREEMEND_CACHE" in refusal
    assert result == "[0 1]"


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_job_that_cannot_write_fails_no_family_and_the_run_goes_on_later(tmp_path):
    env, fake = prepared(tmp_path, (11, 12)), tmp_path / "bin/raxml-ng"
    program = fake.read_text()
    # From the second family on, its job may write nothing more.
    limit = "import resource; len(words[1]) == 12 and resource.prlimit(os.getppid(), resource.RLIMIT_FSIZE, (0, 0))\n"
    fake.write_text(program + limit)
    stopped = run_workflow(tmp_path, CONFIG, env=env, succeeds=False, command=(TREEMEND, "run"))
    assert re.search(r"treemend: results/\S+: cannot be written, as it would be larger than", stopped.printed)
    assert not list(stopped.results.rglob("*.partial"))
    fake.write_text(program)
    resumed = run_workflow(tmp_path, CONFIG, "--until", "write_tables", env=env)
    assert [row["status"] for row in resumed.table("families.tsv")] == ["ok", "ok"]
    assert calls(tmp_path) == ["11", "12", "12"]


@pytest.mark.parametrize("cause", [errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES])
def test_the_old_file_stays_and_the_fault_is_not_the_familys(tmp_path, cause):
    def fail(family):
        with whole(tmp_path / "table.tsv") as partial:
            partial.write_text("half")
            raise OSError(cause, os.strerror(cause))

    write_whole(tmp_path / "table.tsv", "old")
    with pytest.raises(DiskError, match=r"table\.tsv: cannot be written, as"):
        guarded(Family(name="x"), fail)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_writer_that_fails_again_while_it_closes_does_not_hide_a_full_disk(tmp_path):
    with pytest.raises(DiskError, match=f"picture.pdf: {FULL}"), whole(tmp_path / "picture.pdf"):
        try:
            raise OSError(errno.ENOSPC, "No space left on device")
        finally:
            raise ValueError("inconsistent stream state")


def test_a_program_that_fails_without_room_for_its_files_is_not_blamed():
    limit, usual = partial(resource.setrlimit, resource.RLIMIT_FSIZE), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(DiskError, match="set TMPDIR"):
        try:
            with scratch():
                limit((0, usual[1]))
                raise InputError("the program wrote no tree")
        finally:
            limit(usual)
