"""Start the jobs on one machine from a process that has done their imports, which are most of a short job's time.

A job's script hands its work to that process, which forks for it. So jobs still share nothing. On a cluster, and in
an environment of its own, a script does the work itself.
"""

import ctypes
import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

from treemend.jobs.lifetime import end_with_owner, own_jobs

_ADDRESS = "TREEMEND_STARTER"
_STREAMS = [0, 1, 2]
_STAGES = ("read_families", "pool_rates", "correct_trees", "reconcile_trees", "tabulate_batch")
_IMPORTS = ["snakemake.iocontainers", "numpy.random", "treemend.jobs.running", "treemend.native.loading"]
_IMPORTS += [f"treemend.stages.{name}" for name in _STAGES]


def run_job(snakemake: Any) -> NoReturn:
    """For the script."""
    _prepare_process()
    if (status := _handed_over(snakemake)) is None:
        _run_here(snakemake)
    if status < 0:
        os.kill(os.getpid(), -status)
    os._exit(abs(status))


@contextmanager
def starter(wanted: bool, modules: list[str]) -> Iterator[None]:
    """For Snakemake's process. It imports these `modules` too."""
    with ExitStack() as stack:
        os.environ.pop(_ADDRESS, None)
        if wanted and sys.platform == "linux" and os.environ.get("TREEMEND_JOBS") != "fresh":
            with suppress(OSError):  # Jobs can do without it.
                address = f"{stack.enter_context(TemporaryDirectory())}/starter"
                with socket.create_server(address, family=socket.AF_UNIX, backlog=1024) as server:
                    program = f"import sys; sys.path[:] = {sys.path}; from {__name__} import serve; serve()"
                    command = [sys.executable, "-c", program, str(server.fileno()), *modules]
                    stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[server.fileno()]))
                os.environ[_ADDRESS] = address
                stack.callback(os.environ.pop, _ADDRESS)
        yield


def serve() -> NoReturn:
    """Until its input ends, as that does with Snakemake."""
    _prepare_process()
    for name in (*_IMPORTS, *sys.argv[2:]):
        with suppress(Exception):  # The job that needs it will say what is wrong.
            import_module(name)
    gc.freeze()
    server = socket.socket(fileno=int(sys.argv[1]))
    while select.select([server, sys.stdin], [], [])[0] == [server]:
        with server.accept()[0] as connection:
            if not os.fork():
                server.close()
                _attend(connection)
        _reap(os.WNOHANG)
    server.close()
    _reap(0)
    os._exit(0)


def _handed_over(snakemake: Any) -> int | None:
    """The job's exit status, or None if nothing took it."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[_ADDRESS])
            socket.send_fds(connection, [b"?"], _STREAMS)
            if not connection.recv(1):
                return None
        except (KeyError, OSError):
            return None
        end_with_owner()
        own_jobs()  # The job ends with its script.
        connection.sendall(pickle.dumps((snakemake, dict(os.environ), Path.cwd())))
        return int(connection.recv(8) or 1)


def _attend(connection: socket.socket) -> NoReturn:
    """Run one job, and tell its script how it ended, even if it is killed."""
    if job := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
        with suppress(OSError):
            connection.sendall(b"%d" % status)
        os._exit(0)
    try:
        for theirs, own in zip(socket.recv_fds(connection, 1, len(_STREAMS))[1], _STREAMS, strict=False):
            os.dup2(theirs, own)
            os.close(theirs)
        connection.sendall(b"!")
        with connection, connection.makefile("rb") as request:
            snakemake, environment, folder = pickle.load(request)
    except (OSError, EOFError):  # Its script was stopped.
        os._exit(1)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    _run_here(snakemake)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _run_here(snakemake: Any) -> NoReturn:
    from treemend.jobs.running import run_stage

    run_stage(snakemake)
    os._exit(0)  # All files are closed, and taking NumPy and LLVM apart would only cost time.


def _prepare_process() -> None:
    # A job's threads are its own, and not those of BLAS, which reads these when it is loaded.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # A job makes many objects and next to no cycles.
    gc.set_threshold(200_000)
    # Tables of megabytes come and go, and glibc would ask the system for each anew. This has it keep them.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for option, size in ((-1, 1 << 30), (-4, 0)):  # M_TRIM_THRESHOLD and M_MMAP_MAX
            mallopt(option, size)
    # Ctrl-C ends a job at once and without a traceback, even inside a kernel or the compiler.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
