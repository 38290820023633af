# Plans the run, and watches over it. Holds no rules.

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

# In a checkout, the package beside the rules is the one to use, installed or not.
sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent / "lib"))

from treemend.errors import InputError
from treemend.plan import folder
from treemend.plan import needs
from treemend.jobs import progress
from treemend.plan.runs import plan_runs


def refusing(function, *arguments):
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"treemend: {error}")


def planned():
    origin = " and ".join(map(str, workflow.configfiles)) or "config"
    use_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
    return refusing(plan_runs, dict(config), origin, use_conda, workflow.output_settings.dryrun)


PLANS = planned() if workflow.is_main_process else folder.shared_plans(dict(config), planned)
NAME = next(iter(PLANS))
RUNNING = ExitStack()


def job_size(rulename, wildcards):
    """The arguments of the functions in `needs`."""
    plan, batch = PLANS[wildcards.get("run", NAME)], wildcards.get("batch")
    batches = plan.batches if batch is None else [plan.batches[int(batch)]]
    return plan, rulename, batches, plan.methods.get(wildcards.get("method"))


def program_threads(wildcards, attempt, rulename):
    return needs.threads(*job_size(rulename, wildcards)[:3], attempt)


def minutes(wildcards, attempt, threads, rulename):
    return needs.minutes(*job_size(rulename, wildcards), attempt, threads)


def megabytes(wildcards, attempt, threads, rulename):
    return needs.megabytes(*job_size(rulename, wildcards), attempt, threads)


def retries_left(wildcards, attempt):
    """While there are any, a family that runs out of memory fails its job. Then it fails alone."""
    settings = workflow.is_main_process and workflow.execution_settings
    return (settings or PLANS[NAME]).retries + 1 - attempt


def as_task(job):
    _, _, batches, _ = size = job_size(job.name, job.wildcards)
    families = batches[0].stop - batches[0].start if "batch" in job.wildcards.keys() else 0
    detail = job.wildcards.get("method") or job.wildcards.get("weak_edges")
    stage = f"{job.name} ({detail})" if detail else job.name
    return progress.Task(stage, families, needs.seconds(*size), partial(workflow.dag.finished, job))


def tell(text):
    print(f"treemend: {text}", file=sys.stderr, flush=True)


def begin():
    results = Path("results", NAME).absolute()
    RUNNING.callback(refusing(folder.claim, results).release)
    folder.share_plans(dict(config), PLANS, workflow.execution_settings.retries)
    tasks = list(map(as_task, workflow.dag.needrun_jobs()))
    RUNNING.callback(progress.watch(tasks, tell, results / "logs/progress.log").set)


def print_summary():
    if (path := Path("results", NAME, "work/summary.txt")).exists():
        print("", path.read_text(encoding="utf-8"), sep="\n", file=sys.stderr)
    if stale := folder.left_over(Path("results", NAME), PLANS[NAME]):
        tell(
            f"{', '.join(stale)} in results/{NAME} are left from an earlier config. Delete them when you are done with them."
        )
