"""What all adapters share: running a program, and names that no program can misread."""

import ctypes
import re
import resource
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import psutil

from treemend.errors import InputError
from treemend.errors.disk import check_room, writing
from treemend.io.formats.newick import parse_newick, split_trees
from treemend.trees.tree import Tree

_KILLED = (
    -signal.SIGKILL,
    128 + signal.SIGKILL,
)  # As the system does when memory runs out; the second through a script
_prctl, _SIGNAL_AT_PARENTS_DEATH = getattr(ctypes.CDLL(None), "prctl", None), 1  # Only Linux has it.
_ELSEWHERE = "set TMPDIR to another folder"
_NO_MEMORY = re.compile(r"bad_alloc|[Cc]annot allocate|[Oo]ut of memory|\bKilled\b")


def run(command: Sequence[object], timeout: float | None = None, cpu_limit: int | None = None) -> str:
    """Run without a shell and return what was printed on standard output."""
    words = [str(word) for word in command]
    program = Path(words[0]).name
    try:
        with _start(words, subprocess.PIPE, cpu_limit) as process:
            try:
                printed, complaints = process.communicate(timeout=timeout)
            finally:
                _kill(process)
    except subprocess.TimeoutExpired:
        raise InputError(f"{program} did not finish in {timeout:g} s. Raise `inference.timeout`.") from None
    except OSError as error:
        raise InputError(f"{program} could not be started ({error.strerror}). Check that it is installed.") from None
    if process.returncode in _KILLED or (process.returncode and _NO_MEMORY.search(printed + complaints)):
        raise MemoryError(f"{program} was killed, or was refused memory")
    if process.returncode:
        lines = [line.strip() for line in (printed + complaints).splitlines() if line.strip()]
        said = " ".join([line for line in lines if line.upper().startswith("ERROR")][:2] or lines[-2:])
        raise InputError(f"{program} ended with status {process.returncode}: {said[:300]} Try another engine.")
    return printed


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder for a program's files. One that fails because that is full seldom says so."""
    with writing(gettempdir(), _ELSEWHERE), TemporaryDirectory() as name:
        try:
            yield Path(name)
        except InputError:
            check_room(Path(name).parent, _ELSEWHERE)
            raise


def banner(command: list[str]) -> str:
    """All that a program prints when asked for its version, or nothing if it is broken."""
    with suppress(OSError, subprocess.TimeoutExpired), _start(command, subprocess.STDOUT) as process:
        try:
            return process.communicate(timeout=20)[0]
        finally:
            _kill(process)
    return ""


def _start(words: list[str], errors: int, cpu_limit: int | None = None) -> subprocess.Popen[str]:
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": errors}
    prepare = partial(_prepare, cpu_limit)
    return subprocess.Popen(words, errors="replace", preexec_fn=prepare, **streams)  # type: ignore[call-overload]


def _prepare(cpu_limit: int | None) -> None:
    """The program ends with its job, and at a soft limit whose signal cannot be taken for a lack of memory."""
    if _prctl:
        _prctl(_SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)
    if cpu_limit:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_limit, resource.getrlimit(resource.RLIMIT_CPU)[1]))


def _kill(process: subprocess.Popen[str]) -> None:
    """With all that it started: MAFFT is a script."""
    if process.poll() is None:
        for member in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                member.kill()


def safe_ids(count: int) -> list[str]:
    return [f"g{number}" for number in range(count)]


def trees_with_names(text: str, names: list[str]) -> list[Tree]:
    """Read a program's trees, and give the leaves their real names again, in order."""
    ids = safe_ids(len(names))
    trees = [parse_newick(newick).tree for _, newick in split_trees(text)]
    if not trees or any(sorted(tree.names) != sorted(ids) for tree in trees):
        raise InputError("the program's tree does not hold the family's genes. Try another `inference.engine`.")
    return [replace(tree.with_leaf_order(ids), names=names) for tree in trees]
