"""Plans the run, and tells each rule where its inputs are. Holds no rules.

The wildcard `run` is the folder under results/.
"""

import re
import sys
from pathlib import Path

# In a checkout, the package beside the rules is the one to use, installed or not.
sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent / "lib"))

from treemend.errors import InputError
from treemend.pipeline.home import package_hash
from treemend.pipeline.plan import plan_run
from treemend.pipeline.posterior import needs_fitting
from treemend.trees.weak import WeakEdges


def planned():
    origin = " and ".join(map(str, workflow.configfiles)) or "config"
    use_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
    try:
        plan = plan_run(dict(config), origin, use_conda)
    except InputError as error:
        sys.exit(f"treemend: {error}")
    return {plan.config["name"]: plan}


PLANS = planned()
CODE = package_hash()
PYTHON = "../../envs/python.yaml"


wildcard_constraints:
    run="|".join(map(re.escape, PLANS)),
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


def from_config(*keys):
    """Only these keys reach a job, so that changing another does not run it again."""
    return lambda wildcards: {key: value for key, value in PLANS[wildcards.run].config.items() if key in keys}


def from_plan(attribute):
    return lambda wildcards: getattr(PLANS[wildcards.run], attribute)


def method_of(wildcards):
    return PLANS[wildcards.run].methods[wildcards.method]


def method_config(wildcards):
    return method_of(wildcards).config


def batch_limits(wildcards):
    return [[batch.start, batch.stop] for batch in PLANS[wildcards.run].batches]


def in_all_batches(pattern, wildcards, **fixed):
    return expand(pattern, batch=range(len(PLANS[wildcards.run].batches)), **(dict(wildcards.items()) | fixed))


def known_species_tree(wildcards):
    """The one that is given, or else simulated."""
    given = "species_tree" in PLANS[wildcards.run].config
    return work("species/given.pkl" if given else "species/simulated.pkl")


def species_tree(wildcards):
    searched = "species_search" in PLANS[wildcards.run].config
    return work("species/searched.pkl") if searched else known_species_tree(wildcards)


def families_before(stage):
    """The batch as the last stage that this run needs before `stage` left it."""

    def path(wildcards):
        plan = PLANS[wildcards.run]
        simulates = "simulation" in plan.config
        needed = {"read": not simulates, "simulated": simulates, "inferred": plan.infers, "fitted": plan.has_sequences}
        stages = [*needed, "weak_edges"]
        return work(f"{[name for name in stages[: stages.index(stage)] if needed[name]][-1]}/{{batch}}.pkl")

    return path


def families_of_method(wildcards):
    weak_edges = method_of(wildcards).weak_edges
    if weak_edges == WeakEdges():
        return families_before("weak_edges")(wildcards)
    return work(f"weak_edges/{weak_edges.key}/{{batch}}.pkl")


def weak_edge_rule(wildcards):
    in_use = [method.weak_edges for method in PLANS[wildcards.run].methods.values()]
    return next(vars(rule) for rule in in_use if rule.key == wildcards.weak_edges)


def corrected_trees(wildcards):
    return [work("corrected/{method}/{batch}.pkl")] if method_of(wildcards).corrections else []


def final_trees(wildcards):
    return [work("refined/{method}/{batch}.pkl")] if method_of(wildcards).refinements else corrected_trees(wildcards)


def histories(wildcards):
    weighed = "posterior" in PLANS[wildcards.run].config
    return work(f"{'weighed' if weighed else 'reconciled'}/{{method}}/{{batch}}.pkl")


def trees_to_fit_posterior(wildcards):
    if not needs_fitting(PLANS[wildcards.run].config["posterior"]):
        return []
    return in_all_batches(work("reconciled/{method}/{batch}.pkl"), wildcards)


def posterior_rate_table(wildcards):
    options = PLANS[wildcards.run].config["posterior"]
    return [Path(options["rates"]).expanduser()] if "rates" in options else []


def pooled_rates(wildcards):
    plan = PLANS[wildcards.run]
    return expand(work("rates/posterior/{method}.pkl"), run=wildcards.run, method=plan.methods if "posterior" in plan.config else [])


def outcomes(wildcards):
    """Of the wildcards' method, or of all methods."""
    plan = PLANS[wildcards.run]
    pattern = work("scored/{method}/{batch}.pkl") if plan.has_truth else histories(wildcards)
    methods = [wildcards.method] if "method" in wildcards.keys() else plan.methods
    return [path for method in methods for path in in_all_batches(pattern, wildcards, method=method)]


def search_inputs(wildcards):
    simulates = "simulation" in PLANS[wildcards.run].config
    return {
        "families": in_all_batches(families_before("weak_edges")(wildcards), wildcards),
        "species": known_species_tree(wildcards) if simulates else work("survey"),
    }


def search_starts(wildcards):
    starts = range(PLANS[wildcards.run].config["species_search"]["starts"])
    return expand(work("species/starts/{start}.pkl"), run=wildcards.run, start=starts)


def scan_points(wildcards):
    search = PLANS[wildcards.run].config["species_search"]
    ks, lengths = search["scan"].get("k", [search["k"]]), search["scan"]["lengths"]
    return expand(work("species/scan/k{k}/{length}.pkl"), run=wildcards.run, k=ks, length=lengths)


def all_results():
    paths = []
    for run, plan in PLANS.items():
        paths += expand([results("trees/{method}"), work("summary.txt")], run=run, method=plan.methods)
        if "scan" in plan.config.get("species_search", {}):
            paths += expand(results("species_scan.tsv"), run=run)
    return paths


def print_summary():
    for path in map(Path, expand(work("summary.txt"), run=PLANS)):
        if path.exists():
            print("\n" + path.read_text(encoding="utf-8"), file=sys.stderr)
