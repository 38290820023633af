"""Run Python programs in processes of their own, without paying for their imports each time.

A server does the imports, and then only forks for each program, so no process sees what another has done. The jobs
of a Snakemake that it starts are forked from it too.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import NamedTemporaryFile, mkdtemp

SLOW_TO_IMPORT = ["jinja2", "jsonschema", "llvmlite.binding", "numpy.ma", "numpy.random", "scipy.optimize"]
SLOW_TO_IMPORT += ["smart_open", "snakemake.iocontainers", "snakemake.workflow", "treemend.plan.runs", "veryfasttree"]


def forked(command, env):
    """Its exit status, and all that it printed. The command starts with a Python file."""
    with NamedTemporaryFile() as printed:
        return _status(_server()[0], command, env, printed.name), printed.read().decode(errors="replace")


def _status(address, command, env, printed):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        connection.sendall(json.dumps([list(map(str, command)), dict(env), str(Path.cwd()), printed]).encode() + b"\n")
        return int(connection.recv(16))


@cache
def _server():
    """Its address, and its process, which ends when its input does."""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(
        [sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=env
    )
    return process.stdout.readline().strip(), process


def _import_all():
    gc.disable()
    from snakemake.cli import get_argument_parser

    from treemend.stages.table import STAGES

    get_argument_parser()  # Loads the plugins.
    for name in [*SLOW_TO_IMPORT, *(stage.module for stage in STAGES.values() if stage.package == "stages")]:
        with suppress(ModuleNotFoundError):  # Not every platform has VeryFastTree.
            import_module(name)
    gc.enable()
    gc.freeze()


def _serve(address):
    """Returns only in a forked process, with what that is to run."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.create_server(address, family=socket.AF_UNIX) as server:
        print(address, flush=True)
        while select.select([server, sys.stdin], [], [])[0] == [server]:
            with server.accept()[0] as connection:
                if not os.fork():
                    return _fork_and_report(connection)
    Path(address).unlink()
    Path(address).parent.rmdir()
    os._exit(0)


def _fork_and_report(connection):
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with connection.makefile() as lines:
        request = json.loads(lines.readline())
    if child := os.fork():
        connection.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        os._exit(0)
    return request


def _fork_jobs(address, printed):
    from snakemake.script import PythonScript

    usual = PythonScript.execute_script

    def execute_script(self, fname, edit=False):
        if self.conda_env:
            usual(self, fname, edit)
        elif status := _status(address, [fname], os.environ, printed):
            raise subprocess.CalledProcessError(status, fname)

    PythonScript.execute_script = execute_script


if __name__ == "__main__":
    _import_all()
    address = f"{mkdtemp()}/server"
    sys.argv, env, folder, printed = _serve(address)
    os.environ.clear()
    os.environ.update(env, TREEMEND_JOBS="fresh")  # This server has done more of their imports.
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(printed, os.O_WRONLY | os.O_APPEND), 1)
    os.dup2(1, 2)
    _fork_jobs(address, printed)
    runpy.run_path(sys.argv[0], run_name="__main__")
