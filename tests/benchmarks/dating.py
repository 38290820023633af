"""Dates on fresh simulations with uneven clocks and unsampled lineages, and AleRax's order of speciations."""

import argparse
import gzip
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from peers import available, timed_program
from running import run_workflow, write_files
from treemend.io.species_tree import format_species_tree, read_species_tree
from treemend.simulate.yule import yule_tree
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree
from whole_runs import beside, ours


def any_species(rng):
    """From a sparsely sampled tree to one with a deep root."""
    species = yule_tree(count := int(rng.integers(10, 30)), rng)
    times, ages = np.cumsum(rng.exponential(np.arange(count, 1, -1) ** -rng.uniform(0.5, 1.5))), 0 * species.ages
    ages[count + species.ages[count:].argsort()] = times / times[-1]
    length = np.append((ages[species.tree.parent] - ages)[:-1], species.tree.length[-1])
    return SpeciesTree(replace(species.tree, length=length), species.names)


def in_order(species, ages):
    """The share of the pairs of unrelated nodes. `ages` are by name."""
    found, inner = (
        np.array([ages.get(name, 0) for name in species.names]),
        np.arange(species.tree.leaves, species.tree.size),
    )
    a, b = np.meshgrid(inner, inner)
    is_apart = (species.lca[a, b] != a) & (species.lca[a, b] != b)
    return ((found[a] - found[b]) * (species.ages[a] - species.ages[b]) > 0)[is_apart].mean()


def simulated(seed, options, folder):
    species = any_species(rng := np.random.default_rng(seed))
    write_files(folder, {"species.nwk": format_species_tree(species)})
    model, transfer = ("dl", 0) if seed % 4 == 0 else ("dtl", rng.uniform(0.15, 0.6))
    design = {"families": options.families, "sites": options.sites, "late_origins": 0.1, "family_variation": 0.4}
    design |= {"rates": {"transfer": transfer, "loss": 0.2 + transfer / 2}, "replacing": rng.random()}
    design |= {"branch_variation": 0.3, "unsampled_species": 2 * species.tree.leaves, "distance_decay": rng.random()}
    design |= {"clock_variation": rng.uniform(0.15, 0.5), "rate_variation": 0.4, "substitution_rate": 0.5}
    design |= {"substitution_model": "GTR{1/4/1/1/4/1}+G4{0.7}", "engine": "builtin"}
    config = {"seed": seed, "species_tree": "species.nwk", "simulation": design, "model": model, "species_dating": {}}
    config |= {"inference": {"engine": "veryfasttree"}, "substitution_model": "HKY+G4", "outputs": ["tables"]}
    results = run_workflow(folder, config, "--until", "date_species_tree", cores=2).results
    ages, order = (pd.read_csv(results / f"species_{name}.tsv", sep="\t") for name in ("ages", "order"))
    truth = pd.Series(species.ages, species.names)
    ages = ages.set_index("node").assign(true=truth)[1:]
    return {
        "in order": in_order(species, ages.age),
        "error": (ages.age - ages.true).abs().mean(),
        "held": ages.true.between(ages.age_low, ages.age_high).mean(),
        "width": (ages.age_high - ages.age_low).mean(),
        "listed pairs: said": order.probability.mean(),
        "true": (truth[order.older].to_numpy() > truth[order.younger].to_numpy()).mean(),
    }


def beside_alerax(folder, work):
    species = read_species_tree(folder / "species.nwk", (), False)
    bare = SpeciesTree(Tree.bare(species.tree.names, species.tree.parent), species.names)
    samples = {
        path.name.partition(".")[0]: gzip.decompress(path.read_bytes()) for path in sorted(folder.glob("samples/*"))
    }
    listed = "[FAMILIES]\n" + "".join(f"- {one}\ngene_tree = samples/{one}\n" for one in samples)
    write_files(work, {f"samples/{one}": text for one, text in samples.items()})
    write_files(work, {"bare.nwk": format_species_tree(bare), "families": listed})
    config = {"species_tree": work / "bare.nwk", "tree_samples": folder / "samples", "methods": ["marginal"]}
    seconds = ours("marginal, dated first", config | {"species_dating": {}}, work)
    print(
        "  in order:",
        in_order(species, pd.read_csv(work / "results/treemend/species_ages.tsv", sep="\t", index_col=0).age),
    )
    if available("alerax"):
        command = ["alerax", "-f", "families", "-s", "bare.nwk", "-p", "theirs", "--infer-speciation-order"]
        beside("AleRax", timed_program([*command, "--transfer-constraint", "RELDATED"], work)[0], seconds)
        theirs = read_species_tree(work / "theirs/species_trees/inferred_species_tree.newick", (), False)
        print("  in order:", in_order(species, dict(zip(theirs.names, theirs.ages, strict=True))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*")
    parser.add_argument("--folder", type=lambda text: Path(text).resolve(), help="holds species.nwk and samples/")
    for name, default in (("families", 100), ("sites", 300)):
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments, rows = parser.parse_args(), {}
    for number in arguments.seeds:
        with TemporaryDirectory() as name:
            rows[number] = simulated(number, arguments, Path(name))
    if rows:
        print((table := pd.DataFrame(rows).T).round(3), table.mean().round(3), sep="\n")
    if arguments.folder:
        with TemporaryDirectory() as name:
            beside_alerax(arguments.folder, Path(name))
