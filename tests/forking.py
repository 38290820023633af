"""Run the treemend command in a process of its own, without paying for Snakemake's imports each time."""

import gc
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile


def forked(arguments, env):
    """Its exit status, and all that it printed."""
    with NamedTemporaryFile() as printed:
        print(json.dumps([arguments, env, str(Path.cwd()), printed.name]), file=_server().stdin, flush=True)
        return int(_server().stdout.readline()), printed.read().decode(errors="replace")


@cache
def _server():
    """It ends when its input does."""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=env
    )


def _serve():
    gc.disable()
    import jsonschema  # noqa: F401
    import smart_open  # noqa: F401
    from snakemake.cli import get_argument_parser

    get_argument_parser()  # Loads the plugins.
    gc.enable()
    gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    sys.exit()


if __name__ == "__main__":
    arguments, env, folder, printed = _serve()
    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(printed, os.O_WRONLY | os.O_APPEND), 1)
    os.dup2(1, 2)
    from treemend.cli.main import main

    main(arguments)
