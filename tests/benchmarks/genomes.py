"""On fresh simulations: are planted rates and highways found, none invented, and the intervals honest?"""

import argparse
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np

from running import run_workflow, write_files
from treemend.io.species_tree import format_species_tree
from treemend.simulate.yule import yule_tree

EVENTS = ("duplication", "transfer", "loss")
DESIGN = {"rates": {"duplication": 0.3, "transfer": 0.3, "loss": 0.45}, "late_origins": 0.2, "rate_variation": 0.5}
DESIGN |= {"substitution_model": "GTR{1/4/1/1/4/1}+G4{0.7}", "substitution_rate": 0.6, "engine": "builtin"}


def planted(species, rng):
    """On branches that are long enough to hold some events."""
    ages, names, born = species.ages, species.names, species.ages[species.tree.parent]
    long = np.flatnonzero(born - ages > 0.12)
    pairs = [(a, b) for a in long for b in long if a != b and min(born[[a, b]]) - max(ages[[a, b]]) > 0.12]
    pairs = [(a, b) for a, b in pairs if species.depth[[a, b]].sum() - 2 * species.depth[species.lca[a, b]] > 3]
    (donor, recipient), (loses, duplicates) = pairs[rng.integers(len(pairs))], rng.choice(long, 2, replace=False)
    rate = 0.15 / (min(born[[donor, recipient]]) - max(ages[[donor, recipient]]))  # It moves 15% of the donor's genes.
    return {
        "highways": [{"donor": names[donor], "recipient": names[recipient], "rate": rate}],
        "branch_factors": {names[loses]: {"loss": 5}, names[duplicates]: {"duplication": 6}},
    }


def covered(rows):
    return [
        mean(
            float(row[f"{event}_factor_low"])
            <= float(row[f"true_{event}_factor"])
            <= float(row[f"{event}_factor_high"])
            for row in rows
            if row[f"{event}_factor"]
        )
        for event in EVENTS
    ]


def one_run(seed, options, folder):
    species = yule_tree(options.species, rng := np.random.default_rng(seed))
    design = DESIGN | {"families": options.families, "sites": options.sites, "family_variation": options.by_family}
    design |= {"branch_variation": options.by_branch} | (planted(species, rng) if options.plant else {})
    write_files(folder, {"species.nwk": format_species_tree(species)})
    config = {"seed": seed, "species_tree": "species.nwk", "simulation": design, "model": options.model}
    config |= {"methods": ["joint" if options.sites else "marginal"], "inference": {"engine": "veryfasttree"}}
    run = run_workflow(folder, config | {"outputs": ["tables"], "batch_size": options.families // 2}, cores=2)
    branches = run.table("branch_rates.tsv")
    highways = [(row["donor"], row["recipient"]) for row in run.table("highways.tsv") if float(row["q_value"]) <= 0.05]
    true = [(one["donor"], one["recipient"]) for one in design.get("highways", [])]
    found = {"false highways": len(set(highways) - set(true))}
    if options.plant:
        found["highway first"] = highways[:1] == true
        for name, own in design["branch_factors"].items():
            column = f"{next(iter(own))}_factor"
            top = max(branches, key=lambda row: float(row[column]))
            found[column] = top["branch"] == name and float(top[column]) >= 2 and float(top[f"{column}_low"]) > 1
    for unit, rows in (("families", run.table("family_rates.tsv")), ("branches", branches)):
        found |= {f"{unit} held, {event}": share for event, share in zip(EVENTS, covered(rows), strict=True)}
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--plant", action="store_true")
    parser.add_argument("--model", default="dtl")
    parser.add_argument("--sites", type=int, default=300, help="with 0, `marginal` gets the true trees")
    for name, default in (("families", 200), ("species", 24), ("by-family", 0.5), ("by-branch", 0.3)):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    options, runs = parser.parse_args(), []
    for seed in options.seeds:
        with TemporaryDirectory() as name:
            runs.append(one_run(seed, options, Path(name)))
        print(seed, *(f"{value:.2g}" for value in runs[-1].values()), flush=True)
    print(", ".join(f"{name} {mean(run[name] for run in runs):.2f}" for name in runs[0]))
