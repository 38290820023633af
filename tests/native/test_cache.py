"""Which folder holds a user's kernels."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from treemend.errors.disk import DiskError
from treemend.native import cache

AS_USER = """
import os, sys, tempfile
from treemend.native import cache
os.setuid(int(sys.argv[1]))
os.umask(0)
(cache.root() / "module").mkdir(exist_ok=True)
(cache.root() / "module/kernel.lock").touch(0o644)
print(cache.root())
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    """Chosen anew, with every candidate below `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TREEMEND_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "tmp"))
    return cache.root.__wrapped__


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")
def test_two_users_of_one_cache_get_private_parts_of_it():
    with TemporaryDirectory() as shared:  # pytest's own folder is closed to others.
        Path(shared).chmod(0o1777)

        def root_of(user):
            options = {"env": os.environ | {"TREEMEND_CACHE": shared}, "cwd": shared, "text": True}
            return Path(subprocess.check_output([sys.executable, "-c", AS_USER, str(user)], **options).strip())

        for user in (60001, 60002):
            own = root_of(user)
            assert (str(own.parent), own.stat().st_uid, own.stat().st_mode & 0o777) == (shared, user, 0o700)
        Path(shared, "treemend-60003").mkdir()
        os.chown(Path(shared, "treemend-60003"), 60001, -1)
        assert root_of(60003) == Path(shared, ".snakemake/kernels/treemend-60003")


def test_a_folder_that_others_can_write_is_passed_over(root, tmp_path):
    parents = []
    for _ in range(3):
        parents.append((own := root()).parent)
        own.chmod(0o770)
    assert parents == [tmp_path / name for name in ("cache", ".snakemake/kernels", "tmp")]
    with pytest.raises(DiskError, match=r"cache: cannot be written.*set TREEMEND_CACHE"):
        root()
