"""On fresh simulations with a burst: are polyploidies invented or missed, and are the probabilities honest?"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from running import run_workflow, write_files
from treemend.io.species_tree import format_species_tree
from treemend.simulate.yule import yule_tree

DESIGN = {"family_variation": 0.6, "branch_variation": 0.3, "late_origins": 0.1, "rate_variation": 0.5}
DESIGN |= {"substitution_model": "GTR{1/4/1/1/4/1}+G4{0.7}", "substitution_rate": 0.6, "engine": "builtin"}


def design_of(species, rng, options):
    """A sixfold burst and, if asked for, a doubling and a hybrid, each anywhere on a long branch."""
    names, ages, born = species.names, species.ages, species.ages[species.tree.parent]
    long = rng.permutation(np.flatnonzero(born - ages > 0.1))
    rates = {"duplication": 0.3, "transfer": 0.2 * (options.model != "dl"), "loss": 0.35}
    design = {"rates": rates, "branch_factors": {names[long[0]]: {"duplication": 6}}, "families": options.families}
    pairs = [(x, y) for x in long[2:] for y in long if min(born[[x, y]]) - max(ages[[x, y]]) > 0.05]
    x, y = next((x, y) for x, y in pairs if species.depth[[x, y]].sum() - 2 * species.depth[species.lca[x, y]] > 3)
    events = [{"branch": names[long[1]], "late": 0.2}, {"branch": names[x], "parent": names[y]}]
    events = [event | {"retention": rng.uniform(0.3, 0.6), "at": rng.uniform(0.1, 0.9)} for event in events]
    return DESIGN | design | {"sites": options.sites, "polyploidies": events * options.plant}


def one_run(seed, options, folder):
    species = yule_tree(options.species, rng := np.random.default_rng(seed))
    write_files(folder, {"species.nwk": format_species_tree(species)})
    design = design_of(species, rng, options)
    config = {"seed": seed, "species_tree": "species.nwk", "simulation": design, "model": options.model}
    config |= {"methods": ["joint" if options.sites else "marginal"], "inference": {"engine": "veryfasttree"}}
    config |= {"outputs": ["tables"], "substitution_model": "HKY+G4"}
    run = run_workflow(folder, config, cores=options.cores)
    said = {(row["branch"], row["parent"]): row for row in run.table("polyploidies.tsv", kept="true")}
    true = {(one["branch"], one.get("parent", one["branch"])): one["retention"] for one in design["polyploidies"]}
    held = [
        float(said[at]["retention_low"]) <= true[at] <= float(said[at]["retention_high"]) for at in said.keys() & true
    ]
    print(
        seed,
        "false:",
        sorted(said.keys() - true.keys()),
        "missed:",
        sorted(true.keys() - said.keys()),
        "held:",
        held,
        flush=True,
    )
    return pd.read_csv(run.results / "calibration.tsv", sep="\t").query("subject in ['ohnolog', 'subgenome']")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--plant", action="store_true")
    parser.add_argument("--model", default="dl")
    for name, default in (("species", 14), ("families", 200), ("sites", 0), ("cores", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments, tables = parser.parse_args(), []
    for number in arguments.seeds:
        with TemporaryDirectory() as work:
            tables.append(one_run(number, arguments, Path(work)))
    bins = pd.concat(tables).eval("support = support * count").eval("true = true * count")
    sums = bins.groupby(["subject", "low"])[["count", "support", "true"]].sum()
    print(sums.assign(support=sums.support / sums["count"], true=sums.true / sums["count"]).round(2))
