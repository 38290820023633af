"""Decide which external programs a run uses."""

import shutil
from collections.abc import Set
from importlib.util import find_spec

from treemend.engines import veryfasttree
from treemend.engines.inference import SAMPLE_BOOTSTRAPS
from treemend.engines.seqgen import MOST_CATEGORIES
from treemend.errors import InputError
from treemend.io.schema import Config
from treemend.plan.config import designs
from treemend.sequences.model_names import parse_model

# The config key that chooses each program, and what stands in for it.
_PROGRAMS = {
    "mafft": ("aligner", "kalign"),
    "raxml-ng": ("inference.engine", "veryfasttree"),
    "seq-gen": ("simulation.engine", "builtin"),
}
_PER_SEARCH = {"raxml-ng": 2e-4, "veryfasttree": 4.5e-5}


def choose_engines(config: Config, needed: Set[str], conda: bool = False, dry: bool = False) -> None:
    """Replace `auto`. With `conda`, jobs get the programs from their environments. A `dry` run needs none."""
    if "seq-gen" in needed:
        _keep_within_seq_gen(config["simulation"])
    for program in sorted(needed):
        key, fallback = _PROGRAMS[program]
        name, _, option = key.rpartition(".")
        section, available = config[name] if name else config, conda or shutil.which(program) is not None
        if section[option] == "auto":
            section[option] = program if available else fallback
        elif section[option] == program and not (available or dry):
            raise InputError(
                f"`{key}` is {program}, which is not on PATH. Install it, run with "
                f"`--software-deployment-method conda`, or choose `{fallback}`."
            )
        if section[option] == fallback and not (_has_fallback(fallback) or dry):
            also = " or VeryFastTree" * (fallback == "veryfasttree")
            raise InputError(
                f"this run needs {program} or {fallback}, and {fallback}'s Python package is not installed: some "
                f"platforms have none. Put {program}{also} on PATH, as from Bioconda or Homebrew, and leave `{key}` at "
                "`auto`, or run with `--software-deployment-method conda`."
            )


def _keep_within_seq_gen(simulation: Config) -> None:
    for design in designs(simulation).values():
        if (
            design["engine"] != "builtin"
            and parse_model(name := design["substitution_model"]).categories > MOST_CATEGORIES
        ):
            if "seq-gen" in (design["engine"], simulation["engine"]):
                raise InputError(
                    f"Seq-Gen takes at most {MOST_CATEGORIES} rate categories, and {name} has more. "
                    "Give fewer, or set `simulation.engine: builtin`."
                )
            simulation["engine"] = "builtin"


def _has_fallback(name: str) -> bool:
    return veryfasttree.is_available() if name == "veryfasttree" else name == "builtin" or bool(find_spec(name))


def searches(config: Config, for_sample: bool) -> tuple[int, int]:
    """For a family's best tree, and for its bootstraps."""
    options = config["inference"]
    starts = options["starts"] if options["engine"] == "raxml-ng" else 1
    return starts, options["bootstraps"] or SAMPLE_BOOTSTRAPS * for_sample


def inference_seconds(config: Config, for_sample: bool) -> float:
    """CPU seconds for a unit of `Size.work`."""
    return _PER_SEARCH.get(config["inference"]["engine"], 0) * sum(searches(config, for_sample))
