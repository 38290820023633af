"""The `treemend` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from treemend import __version__
from treemend.pipeline.home import HOME


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments[:1] == ["run"]:
        # Replacing this process lets Snakemake get the user's signals.
        os.execv(
            sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(HOME / "Snakefile"), *arguments[1:]]
        )
    _parser().parse_args(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="treemend", description="Correct and reconcile gene trees.")
    parser.add_argument("--version", action="version", version=f"treemend {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser(
        "run", help="run the workflow; takes Snakemake's arguments, as in --cores 4 --configfile my.yaml"
    )
    return parser
