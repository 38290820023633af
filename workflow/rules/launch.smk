# Finds the package, and plans the run. Holds no rules.

import sys
from importlib.util import find_spec
from pathlib import Path

RULES = Path(str(workflow.current_basedir))
# In a checkout, the package beside the rules is the one to use, installed or not.
sys.path.insert(0, str(RULES.parent / "lib"))


def check_package():
    """Rules that come from elsewhere, as under Snakedeploy, need the same version installed beside Snakemake."""
    spec = find_spec("treemend")
    for name in ("__init__.py", "stages/table.py"):
        wanted = Path(workflow.source_path(f"../lib/treemend/{name}")).read_bytes().strip()
        if not (
            spec and (path := Path(spec.origin or "").parent / name).exists() and path.read_bytes().strip() == wanted
        ):
            sys.exit(
                "treemend: these rules need the package of the same version beside Snakemake. "
                "Install it with `pip install git+URL@TAG`, for the repository and tag of your module."
            )


if not RULES.is_dir():
    check_package()

from treemend.errors import InputError
from treemend.errors.disk import DiskError, check_room
from treemend.io.config_files import repeated_keys
from treemend.jobs.lifetime import own_jobs
from treemend.plan.launch import Launch, tell
from treemend.plan.runs import plan_runs


def refusing(function, *arguments):
    try:
        return function(*arguments)
    except (InputError, DiskError) as error:
        sys.exit(f"treemend: {error}")


def planned():
    refusing(check_room, Path(".snakemake"))
    for warning in repeated_keys(list(map(Path, workflow.configfiles))):
        tell(f"warning: {warning}")
    origin = " and ".join(map(str, workflow.configfiles)) or "config"
    use_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
    plans = refusing(plan_runs, dict(config), origin, use_conda, workflow.output_settings.dryrun)
    for warning in next(iter(plans.values())).warnings:
        tell(f"warning: {warning}")
    return plans


def launched():
    """Snakemake reads a module again for each `use rule`, and may put a prefix before its paths."""
    results = Path(workflow.modifier.path_modifier.replace_prefix("results/"))
    known, key = vars(workflow).setdefault("treemend_launches", {}), (results, repr(config))
    if key not in known:
        known[key] = Launch.of(dict(config), results, planned, is_job=not workflow.is_main_process)
    return known[key]


def begin():
    """Called for every job's inputs, since a module's `onstart` is ignored."""
    if workflow.is_main_process and workflow.execution_settings and not workflow.dryrun:
        refusing(LAUNCH.begin, workflow.execution_settings.retries)
        without_default_rate_limit()


def without_default_rate_limit():
    """Under a limit, each finished job leaves Snakemake a timer that weighs all waiting jobs again every second."""
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduling_settings.max_jobs_per_timespan = None


own_jobs()
LAUNCH = launched()
PLANS, NAME = LAUNCH.plans, LAUNCH.name
OUTPUTS = PLANS[NAME].config["outputs"]
