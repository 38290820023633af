"""Start the jobs on one machine from a process that has done their imports, which are most of a short job's time.

That process forks for each job's script, so jobs still share nothing. On a cluster, and in an environment of its own,
a script runs as any other does.
"""

import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

from treemend.jobs.process import prepare_process

_SCRIPT = "run_stage.py"
_LOADING = "treemend.native.loading"
_IMPORTS = ["snakemake.io", "snakemake.iocontainers", "numpy.ma", "numpy.random", "treemend.jobs.running", _LOADING]


@contextmanager
def started_jobs(modules: list[str]) -> Iterator[None]:
    """For Snakemake's process, which has no setting for the way in which a script is run."""
    from snakemake.script import PythonScript
    from snakemake.shell import shell

    with starter(modules) as address:
        usual = PythonScript.execute_script

        def execute_script(script: Any, fname: str, edit: bool = False) -> None:
            needs_shell = script.bench_record or script.shadow_dir or shell._process_prefix or shell._process_suffix
            is_ours, variables = fname.endswith(_SCRIPT) and not needs_shell, {"TMPDIR": script.resources.get("tmpdir")}
            status = handed_over(address, fname, variables) if address and is_ours else None
            if status is None:
                usual(script, fname, edit)
            elif status:
                raise subprocess.CalledProcessError(status, fname)

        PythonScript.execute_script = execute_script
        try:
            yield
        finally:
            PythonScript.execute_script = usual


@contextmanager
def starter(modules: list[str]) -> Iterator[str | None]:
    """Gives its address, if there can be one. It imports these `modules` too."""
    with ExitStack() as stack:
        started = None
        if sys.platform == "linux" and os.environ.get("TREEMEND_JOBS") != "fresh":
            with suppress(OSError):  # Jobs can do without it.
                address = f"{stack.enter_context(TemporaryDirectory())}/starter"
                with socket.create_server(address, family=socket.AF_UNIX, backlog=1024) as server:
                    program = f"import sys; sys.path[:] = {sys.path}; from {__name__} import serve; serve()"
                    command = [sys.executable, "-c", program, str(server.fileno()), *modules]
                    stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[server.fileno()]))
                started = address
        yield started


def handed_over(address: str, script: str, variables: Mapping[str, str | None]) -> int | None:
    """The script's exit status, or None if nothing took it. It gets this process's folder and variables, and these."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            if not connection.recv(1):
                return None
        except OSError:
            return None
        environment = {name: str(value) for name, value in {**os.environ, **variables}.items() if value is not None}
        connection.sendall(pickle.dumps((script, environment, Path.cwd())))
        return int(connection.recv(8) or 1)


def serve() -> NoReturn:
    """Until its input ends, as that does with Snakemake."""
    prepare_process()
    for name in (*_IMPORTS, *sys.argv[2:]):
        with suppress(Exception):  # The job that needs it will say what is wrong.
            import_module(name)
    gc.freeze()
    server, kernels = socket.socket(fileno=int(sys.argv[1])), _Kernels()
    jobs, (ended, bell) = dict[int, socket.socket](), os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(bell)
    while sys.stdin not in (ready := select.select([server, sys.stdin, ended], [], [])[0]):
        if ended in ready:
            os.read(ended, 1 << 16)
            _tell_statuses(jobs, os.WNOHANG)
        if server in ready:
            connection = server.accept()[0]
            kernels.catch_up()
            if not (job := os.fork()):
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for other in (server, *jobs.values()):
                    other.close()
                kernels.report()
                _run(connection)
            jobs[job] = connection
    server.close()
    _tell_statuses(jobs, 0)
    os._exit(0)


class _Kernels:
    """Jobs tell the starter which compiled kernels they load. It loads those that come up twice, for all later jobs."""

    def __init__(self) -> None:
        self._seen, (self._heard, self._told) = set[bytes](), os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)

    def report(self) -> None:
        """For a job."""

        def tell(path: Path) -> None:
            with suppress(OSError):
                os.write(self._told, bytes(path) + b"\0")

        with suppress(ImportError):
            import_module(_LOADING).LISTENERS.append(tell)

    def catch_up(self) -> None:
        with suppress(Exception):  # There is no news, or the job that needs that kernel will say what is wrong.
            for path in os.read(self._heard, 1 << 20).split(b"\0")[:-1]:
                if path in self._seen:
                    import_module(_LOADING).loaded_from(Path(os.fsdecode(path)))
                self._seen.add(path)


def _tell_statuses(jobs: dict[int, socket.socket], options: int) -> None:
    """Snakemake learns how each job ended, even if it was killed."""
    while jobs and (ended := os.waitpid(-1, options))[0]:
        with jobs.pop(ended[0]) as connection, suppress(OSError):
            connection.sendall(b"%d" % os.waitstatus_to_exitcode(ended[1]))


def _run(connection: socket.socket) -> NoReturn:
    try:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        connection.sendall(b"!")
        with connection, connection.makefile("rb") as request:
            script, environment, folder = pickle.load(request)
    except (OSError, EOFError):  # Snakemake was stopped.
        os._exit(1)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    sys.argv[:] = [script]
    exec(compile(Path(script).read_bytes(), script, "exec"), {"__name__": "__main__", "__file__": script})
    sys.exit()
