# Tells each rule where its inputs are. Holds no rules.
# The wildcard `run` is the folder under results/. A study's further runs are in folders below its own.

import re

from treemend.plan.dataset import content_hash, genome_map
from treemend.io.home import package_hash
from treemend.stages.weigh_reconciliations import needs_fitting

# Every job depends on these.
COMMON = {"package": package_hash(), "limits": PLANS[NAME].config["limits"]}
PYTHON = "../../envs/python.yaml"
INFERENCES = f"results/{NAME}/inferences"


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


def from_config(*keys):
    """Only these keys reach a job, so that changing another does not run it again."""
    return lambda wildcards: {key: value for key, value in PLANS[wildcards.run].config.items() if key in keys}


def from_plan(attribute):
    return lambda wildcards: getattr(PLANS[wildcards.run], attribute)


def method_of(wildcards):
    return PLANS[wildcards.run].methods[wildcards.method]


def method_config(wildcards):
    return method_of(wildcards).config


def from_method(attribute):
    return lambda wildcards: getattr(method_of(wildcards), attribute)


def batch_limits(wildcards):
    batch = PLANS[wildcards.run].batches[int(wildcards.batch)]
    return [batch.start, batch.stop]


def species_file(wildcards):
    config = PLANS[wildcards.run].config
    return [Path(config["species_tree"]).expanduser()] if "species_tree" in config else []


def map_file(wildcards):
    return [genome_map(PLANS[wildcards.run].config)]


def contents(files):
    """A parameter for a user's files. Snakemake itself misses one that is replaced by an older file."""
    return lambda wildcards: list(map(content_hash, files(wildcards)))


def batch_fingerprint(wildcards):
    return PLANS[wildcards.run].fingerprints[int(wildcards.batch)]


def species_names(wildcards):
    """Those of the user's own data."""
    conventions = PLANS[wildcards.run].conventions
    return conventions and conventions.species


def input_facts(wildcards):
    conventions = PLANS[wildcards.run].conventions
    return {"inputs": conventions.describe()} if conventions else {}


def map_of_genome(wildcards):
    return [work("gene_map.pkl")] if genome_map(PLANS[wildcards.run].config) else []


def in_all_batches(pattern, wildcards, **fixed):
    return expand(pattern, batch=range(len(PLANS[wildcards.run].batches)), **(dict(wildcards.items()) | fixed))


def known_species_tree(wildcards):
    """The one that is given, or else simulated."""
    given = "species_tree" in PLANS[wildcards.run].config
    return work("species/given.pkl" if given else "species/simulated.pkl")


def species_tree(wildcards):
    """The one that the methods see."""
    for key, name in (("species_search", "searched"), ("species_errors", "disturbed")):
        if key in PLANS[wildcards.run].config:
            return work(f"species/{name}.pkl")
    return known_species_tree(wildcards)


def families_before(stage):
    """The batch as the last stage that this run needs before `stage` left it."""

    def path(wildcards):
        plan = PLANS[wildcards.run]
        simulates = "simulation" in plan.config
        needed = {"read": not simulates, "simulated": simulates, "aligned": plan.aligns, "inferred": plan.infers}
        needed |= {"fitted": plan.has_sequences, "weak_edges": True}
        last = [name for name in list(needed)[: list(needed).index(stage)] if needed[name]][-1]
        return work(f"{last}/{{batch}}.pkl").replace("{run}", plan.source or wildcards.run)

    return path


def with_weak_edges(wildcards, key):
    return families_before("weak_edges")(wildcards) if key == "none" else work(f"weak_edges/{key}/{{batch}}.pkl")


def families_of_method(wildcards):
    method = method_of(wildcards)
    key = method.weak_edges.key
    return work(f"sampled/{key}/{{batch}}.pkl") if method.uses_sample else with_weak_edges(wildcards, key)


def weak_edge_rule(wildcards):
    in_use = [method.weak_edges for method in PLANS[wildcards.run].methods.values()]
    return next(vars(rule) for rule in in_use if rule.key == wildcards.weak_edges)


def drafted_trees(wildcards):
    return [work("drafted/{method}/{batch}.pkl")] if method_of(wildcards).drafts else []


def rates_of_method(wildcards):
    return [work("rates/pooled/{method}.pkl")] if method_of(wildcards).drafts else []


def rates_of_events(wildcards):
    return rates_of_method(wildcards) if method_of(wildcards).has_likely_events else []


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


def fitted_rates(wildcards):
    plan = PLANS[wildcards.run]
    paths = [f"rates/pooled/{label}.pkl" for label, method in plan.methods.items() if method.drafts]
    paths += [f"rates/posterior/{label}.pkl" for label in plan.methods if "posterior" in plan.config]
    return list(map(work, paths))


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
        "species": [known_species_tree(wildcards)] if simulates else species_file(wildcards),
    }


def search_starts(wildcards):
    starts = range(PLANS[wildcards.run].config["species_search"]["starts"])
    return expand(work("species/starts/{start}.pkl"), run=wildcards.run, start=starts)


def scan_points(wildcards):
    search = PLANS[wildcards.run].config["species_search"]
    ks, lengths = search["scan"].get("k", [search["k"]]), search["scan"]["lengths"]
    return expand(work("species/scan/k{k}/{length}.pkl"), run=wildcards.run, k=ks, length=lengths)


def study_results(wildcards):
    return [f"results/{NAME}/study.tsv", f"results/{NAME}/figures/study"] if "study" in PLANS[NAME].config else []


def study_forests(wildcards):
    forests = PLANS[NAME].config["study"].get("forests")
    return expand(work("forests/{rival}.pkl"), run=NAME, rival=["exact", "mindl"] if forests else [])


def run_results(run):
    plan = PLANS[run]
    paths = expand([results("trees/{method}"), work("summary.txt")], run=run, method=plan.methods)
    return paths + expand(results("species_scan.tsv"), run=[run] * ("scan" in plan.config.get("species_search", {})))


def all_runs(wildcards):
    return [path for run in PLANS for path in run_results(run)]
