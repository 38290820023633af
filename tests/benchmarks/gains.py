"""On fresh simulations: do the intervals of gains and losses hold, and does the check of the model pass?"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from running import run_workflow
from treemend.jobs.store import Stored
from treemend.reconcile.contents import GAINED, LOST, PRESENCE
from treemend.results.folder import Results
from treemend.results.misfits import judged

WHOLE = {"families": PRESENCE, "families_gained": GAINED, "families_lost": LOST}


def one_run(seed, options, folder):
    """With sites, the trees are inferred under a wrong model, and the transfers are of all kinds."""
    rng, model = np.random.default_rng(seed), ("dl", "dtl", "dtl-dated")[seed % 3]
    rates = {"duplication": rng.uniform(0.1, 0.3), "transfer": rng.uniform(0.1, 0.4) * (model != "dl")}
    design = {"species": int(rng.integers(8, 20)), "families": options.families, "sites": options.sites}
    design |= {"rates": rates | {"loss": rng.uniform(0.2, 0.7)}, "late_origins": rng.uniform(0, 0.6)}
    design |= {"family_variation": 0.5, "branch_variation": 0.3, "min_genes": int(rng.choice([1, 4]))}
    if options.sites:
        design |= {"unsampled_species": design["species"], "replacing": 0.5, "rate_variation": 0.4, "engine": "builtin"}
        design |= {"substitution_model": "GTR{1/4/1/1/4/1}+G4{0.7}", "substitution_rate": 0.5}
    config = {"seed": seed, "simulation": design, "model": model, "methods": ["joint" if options.sites else "marginal"]}
    config |= {"inference": {"engine": "veryfasttree"}, "substitution_model": "HKY+G4", "outputs": ["tables"]}
    results = run_workflow(folder, config, cores=options.cores).results
    said = pd.read_csv(results / "genomes.tsv", sep="\t")
    truth, found = np.zeros((len(said), len(WHOLE))), {}
    for family in Stored(sorted(results.glob("work/simulated/*.pkl"))):
        contents = family.true_history.contents
        truth[contents.branches[:, 0]] += contents.counts[:, [*WHOLE.values()]]
    for name, true in zip(WHOLE, truth.T, strict=True):
        is_open = (said.index >= design["species"]) | (name != "families")  # A living species' number is known.
        found[name] = ((said[f"{name}_low"] <= true) & (true <= said[f"{name}_high"]))[is_open].mean()
        found[f"{name}: width"] = (said[f"{name}_high"] - said[f"{name}_low"])[is_open].mean()
    misfits = [row["statistic"] for row in judged(Results(results)) if row["verdict"]]
    print(seed, model, np.round([*found.values()], 2), *misfits, flush=True)
    return found | {"fits": not misfits}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="+")
    for name, default in (("families", 200), ("sites", 0), ("cores", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments, rows = parser.parse_args(), []
    for number in arguments.seeds:
        with TemporaryDirectory() as work:
            rows.append(one_run(number, arguments, Path(work)))
    print(pd.DataFrame(rows).mean().round(3))
