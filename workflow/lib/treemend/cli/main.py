"""The `treemend` command."""

import argparse
import atexit
import gc
import io
import logging
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from treemend import __version__
from treemend.errors import InputError
from treemend.errors.disk import DiskError, check_room
from treemend.errors.notice import saying_when_compiling
from treemend.io.config_files import config_layers, in_utf8
from treemend.io.file_names import path_text
from treemend.io.home import HOME
from treemend.io.whole import write_whole
from treemend.results.outputs import FIGURES

# Only for the help: Snakemake reads them.
_RUN_OPTIONS = [
    ("--cores -c", "N", "how many cores to use, or `all`"),
    ("--configfile", "FILE", "the config; `treemend init` writes one to start from"),
    ("--config -C", "KEY=VALUE", "override a key of the config"),
    ("--directory -d", "FOLDER", "the folder that the config's paths start from, and that gets results/"),
    ("--until", "RULE", "stop after a rule, such as infer_trees"),
    ("--profile", "FOLDER", "the settings of a cluster"),
    ("--quiet", "all", "print only treemend's own lines"),
]


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a name's letters.
    try:
        if arguments[:1] == ["run"] and {"-h", "--help"}.isdisjoint(arguments):
            _run(arguments[1:])
        options, rest = (parser := _parser()).parse_known_args(arguments)
        if options.command is _draw:  # Families may follow the options, which argparse allows only for a required list.
            options.family += [
                path_text(word) for word in rest[rest[:1] == ["--"] :] if word[:1] != "-" or rest[0] == "--"
            ]
            rest = [word for word in rest if word[:1] == "-" and rest[0] != "--"]
        if rest:
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
        options.command(options)
    except (InputError, DiskError) as error:
        sys.exit(f"treemend: {error}")
    except OSError as error:
        sys.exit(f"treemend: {error.filename}: {error.strerror}. Check the path and its permissions.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="treemend", description="Correct and reconcile gene trees.")
    parser.add_argument("--version", action="version", version=f"treemend {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    run = commands.add_parser(
        "run",
        help="run the workflow, as in: treemend run --cores 4 --configfile my.yaml",
        description="Correct and reconcile the gene families that a config names, or go on with a run that stopped. "
        "The results go to results/NAME/. Without a config, a small example runs.",
        epilog="Every other option of Snakemake works too: see `snakemake --help`.",
    )
    for flags, value, words in _RUN_OPTIONS:
        run.add_argument(*flags.split(), help=words, metavar=value)
    run.add_argument("--dry-run", "-n", action="store_true", help="list the jobs, and run none")

    check = commands.add_parser("check", help="read all inputs, print what was understood, and compute nothing")
    check.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[], metavar="FILE")
    check.add_argument("--config", "-C", nargs="+", default=[], metavar="KEY=VALUE", help="override a key")
    check.add_argument("--directory", "-d", default=".", help="the folder that the config's paths start from")
    check.set_defaults(command=_check)

    init = commands.add_parser("init", help="write a commented config to start from")
    init.add_argument("file", nargs="?", type=Path, default=Path("treemend.yaml"), help="default: %(default)s")
    studies = sorted(path.stem for path in HOME.glob("config/studies/*.yaml"))
    init.add_argument("--study", choices=studies, help="start from a study's config")
    init.set_defaults(command=_init)

    draw = commands.add_parser("draw", help="draw gene trees inside the species tree, or a figure of the whole run")
    draw.add_argument("results", type=Path, help="a run's folder, such as results/example")
    draw.add_argument("family", nargs="*", type=path_text, help="those to draw, or to show in the figure `presence`")
    draw.add_argument("--figure", choices=FIGURES, help="its table is written beside it")
    draw.add_argument("--clade", help="for a figure: its name, or species that span it, as in human,mouse")
    draw.add_argument("--width", type=float, metavar="MM", help="as printed: about 85 for one column, and 180 for two")
    draw.add_argument("--colours", "--colors", default="", help="one for each family, as in teal,darkred,0072b2")
    draw.add_argument("--method", help="default: the run's last")
    draw.add_argument("--output", "-o", type=Path, help="a .svg, .pdf or .png file; default: FAMILY.svg or FIGURE.svg")
    draw.set_defaults(command=_draw)
    return parser


def _run(arguments: list[str]) -> None:
    if arguments and re.fullmatch(r"[^-].*\.ya?ml", arguments[0]):
        raise InputError(f"{arguments[0]}: Snakemake would take this for a file to make. Put --configfile before it.")
    ours = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    ours.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    ours.add_argument("--directory", "-d", type=Path, default=Path())
    options = ours.parse_known_args(arguments)[0]
    list(config_layers(list(map(Path, options.configfile))))
    check_room(options.directory / ".snakemake")  # Snakemake makes the folder before it reads the workflow.
    for name in options.configfile:
        if (copy := in_utf8(Path(name), options.directory)) != Path(name):
            arguments = [
                word.removesuffix(name) + str(copy) if word.split("=")[-1] == name else word for word in arguments
            ]
    # Searching Snakemake's many modules for garbage, and starting BLAS's threads, would be a third of its start.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from snakemake.cli import main as snakemake

    sys.argv = ["snakemake", "--snakefile", str(HOME / "Snakefile"), *arguments]
    snakemake()


def _check(options: argparse.Namespace) -> None:
    from treemend.cli.check import check, verdict  # The other commands need not wait for NumPy.

    gc.disable()  # A genome's map is millions of objects, and no garbage.

    logging.getLogger("treemend").addHandler(logging.NullHandler())
    layers = list(config_layers(options.configfile, options.config))
    os.chdir(options.directory)
    with saying_when_compiling():
        facts, problems = check(layers, " and ".join(map(str, options.configfile)) or "config")
    print(*facts, *[""] * bool(facts), verdict(facts, problems), *problems, sep="\n")
    sys.exit(bool(problems))


def _init(options: argparse.Namespace) -> None:
    if options.file.exists():
        raise InputError(f"{options.file}: exists already. Give another name, as in `treemend init my.yaml`.")
    template = f"config/studies/{options.study}.yaml" if options.study else "config/template.yaml"
    write_whole(options.file, (HOME / template).read_text(encoding="utf-8"))
    print(f"Wrote {options.file}. Edit it, then run `treemend check --configfile {options.file}`.")


def _draw(options: argparse.Namespace) -> None:
    from treemend.cli.draw import draw  # The other commands need not wait for NumPy.

    draw(options)
