# What all rules share. Their order and settings come from the table in treemend/stages/table.py.
# The wildcard `run` is the folder under results/. A study's further runs are in folders below its own.

import re
from functools import cache, partial

from treemend.io.home import package_hash
from treemend.jobs.progress import Task
from treemend.plan import memory, needs
from treemend.plan.scope import Scope
from treemend.results.outputs import FAMILY_FILES, FIGURES, table_files, table_path
from treemend.stages.table import RESULT_STAGES, STAGES, suppliers


wildcard_constraints:
    run=re.escape(NAME) + r"(?:/parts/[^/]+)?",
    method=r"[^/]+",
    weak_edges=r"[^/]+",
    batch=r"\d+",
    start=r"\d+",


def results(path):
    return f"results/{{run}}/{path}"


def work(path):
    return results(f"work/{path}")


def logs(path):
    return results(f"logs/{path}")


def table(path):
    """The main tables are in Snakemake's own report too."""
    is_main = path in (
        "families.tsv",
        "events.tsv",
        "posterior.tsv",
        "branches.tsv",
        "genomes.tsv",
        "transfers.tsv",
        "highways.tsv",
        "branch_rates.tsv",
        "discordance.tsv",
        "processes.tsv",
        "species_roots.tsv",
        "species_ages.tsv",
        "species_supports.tsv",
        "functions.tsv",
        "adequacy.tsv",
        "methods.tsv",
        "rates.tsv",
    )
    return report(results(path), category="Tables", subcategory="{run}") if is_main else results(path)


def scope_of(wildcards):
    return Scope(PLANS, dict(wildcards.items()))


@cache
def expanded(pattern, **values):
    """Many jobs take the same files, and `expand` is slow."""
    return expand(pattern, **values)


def made_by(stage, scope, product=None):
    """The outputs of a stage's jobs within a scope: those named as the product, or else all."""
    output = getattr(rules, stage.name).output
    for pattern in [output[product]] if product in output.keys() else output:
        yield from expanded(pattern, **{name: tuple(scope.values(name)) for name in re.findall(r"{(\w+)}", pattern)})


def latest(product, before):
    """A product's files, from the last stage that gives it and that the run needs, of those before the named one."""

    def paths(wildcards):
        begin()
        givers = suppliers(STAGES[before], product, scope_of(wildcards))
        return [path for giver, scope in givers for path in made_by(giver, scope, product)]

    return paths


def nothing(wildcards):
    begin()
    return []


def settings_of(name):
    def settings(wildcards):
        stage, scope = STAGES[name], scope_of(wildcards)
        common = {"package": package_hash(), "limits": scope.config["limits"], "results": str(LAUNCH.results)}
        return common | {"module": stage.module, "gives": stage.gives, "settings": stage.settings(scope)}

    return settings


def all_results(wildcards):
    begin()
    runs = list(Scope(PLANS, {}).each_run())
    return [path for run in runs for stage in RESULT_STAGES if stage.needed(run) for path in made_by(stage, run)]


@cache
def stage_names():
    """By the name of their rules, which a workflow that uses this one as a module may change."""
    return {getattr(rules, name).rule.name: name for name in STAGES}


def job_size(rulename, wildcards):
    """The arguments of the functions in `needs` and `memory`."""
    scope = scope_of(wildcards)
    return scope.plan, stage_names()[rulename], scope.batches, scope.plan.methods.get(wildcards.get("method"))


def program_threads(wildcards, attempt, rulename):
    return needs.threads(*job_size(rulename, wildcards)[:3], attempt)


def fit_threads(wildcards, rulename):
    return needs.fit_threads(*job_size(rulename, wildcards))


def minutes(wildcards, attempt, threads, rulename):
    return needs.minutes(*job_size(rulename, wildcards), attempt, threads)


def megabytes(wildcards, attempt, threads, rulename):
    return memory.megabytes(*job_size(rulename, wildcards), attempt, threads)


def retries_left(wildcards, attempt):
    """While there are any, a family that runs out of memory fails its job. Then it fails alone."""
    settings = workflow.is_main_process and workflow.execution_settings
    return (settings or PLANS[NAME]).retries + 1 - attempt


def as_task(job):
    _, name, batches, _ = size = job_size(job.name, job.wildcards)
    families = batches[0].stop - batches[0].start if "batch" in job.wildcards.keys() else 0
    detail = job.wildcards.get("method") or job.wildcards.get("weak_edges")
    state = partial(workflow.dag.finished, job), lambda: job in workflow.scheduler.running
    return Task(f"{name} ({detail})" if detail else name, families, needs.seconds(*size), *state)


def watch_progress():
    ours, settings = stage_names(), workflow.resource_settings
    slots = (settings.cores if workflow.local_exec else settings.nodes) or 1
    LAUNCH.watch([as_task(job) for job in workflow.dag.needrun_jobs() if job.name in ours], slots)


def speed_starts():
    if workflow.local_exec and not workflow.deployment_settings.deployment_method:
        needed = {job.name for job in workflow.dag.needrun_jobs()}
        LAUNCH.speed_starts(STAGES[name].module for rule, name in stage_names().items() if rule in needed)
