"""The search by likelihood beside AleRax's, and the test of roots, on gene trees with a known species tree."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import yaml

from peers import available, timed_program
from running import run_workflow
from treemend.evaluate.distance import normalised_rf
from treemend.io.formats.newick import parse_newick
from treemend.io.species_tree import read_species_tree
from treemend.trees.splits import clade_keys, splits
from whole_runs import beside, ours

MANY_TRANSFERS = {"duplication": 0.3, "transfer": 1.2, "loss": 1.0}


def verdict(path, truth):
    tree = read_species_tree(path).tree
    tree = tree.renumbered([tree.names.index(name) for name in truth.names])
    is_rooted = clade_keys(tree)[-2] in clade_keys(truth)[truth.parent == truth.root]
    return f"wrong splits {normalised_rf(tree, truth):.3f}, root {'right' if is_rooted else 'wrong'}"


def search(trees, truth, work):
    files = sorted(trees.glob("*.nwk"))
    genes = {path.stem: parse_newick(path.read_text().strip()).tree.names for path in files}
    (work / "map").write_text(
        "".join(sorted({f"{gene} {gene.split('_')[0]}\n" for own in genes.values() for gene in own}))
    )
    config = {
        "gene_trees": trees,
        "gene_map": work / "map",
        "methods": ["none"],
        "species_search": {"by": "likelihood"},
    }
    seconds, results = ours("treemend", config, work), work / "results/treemend"
    print(" ", verdict(results / "species_tree.nwk", truth))
    supports, keys = pd.read_csv(results / "species_supports.tsv", sep="\t"), clade_keys(truth)
    sides = [keys[[truth.names.index(name) for name in side.split(",")]] for side in supports.species]
    is_true = [min(key := np.bitwise_xor.reduce(side), key ^ keys[-1]) in splits(truth) for side in sides]
    if available("alerax"):
        (work / "families").write_text("[FAMILIES]\n" + "".join(f"- {one.stem}\ngene_tree = {one}\n" for one in files))
        command = ["alerax", "-f", "families", "-s", "MiniNJ", "--species-tree-search", "HYBRID", "-p", "peer"]
        beside("AleRax", timed_program(command, work)[0], seconds)
        print(" ", verdict(work / "peer/species_trees/inferred_species_tree.newick", truth))
    return supports.assign(true=is_true)


def simulate(seed, families, work):
    """Odd seeds have many transfers. The trees are inferred under a wrong model, and the roots are tested."""
    config = yaml.safe_load(Path(__file__).with_name("calibration.yaml").read_text())
    config["simulation"] |= {"species": 16, "families": families, "max_genes": 100, "max_sites": 300}
    config["simulation"] |= {"rates": MANY_TRANSFERS} if seed % 2 else {}
    config |= {"seed": seed, "methods": ["none"], "outputs": ["tables", "trees"]}
    results = run_workflow(work, config, cores=2).results
    truth = read_species_tree(results / "species_tree.nwk").tree
    roots = run_workflow(work, config | {"species_rooting": {}}, "--until", "choose_species_root", cores=2).table(
        "species_roots.tsv"
    )
    sides = [",".join(sorted(truth.leaves_below(child))) for child in truth.child_lists()[-1]]
    rank = next(at for at, row in enumerate(roots) if row["side"] in sides)
    kept = sum(float(row["p_au"]) > 0.05 for row in roots)
    print(
        f"seed {seed}: the true root is number {rank + 1}, p = {roots[rank]['p_au']}; {kept} of {len(roots)} are left"
    )
    return results / "trees/none", truth


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=lambda text: Path(text).resolve(), help="with species.nwk, ml_trees/"
    )
    parser.add_argument("--seeds", nargs="*", type=int, default=[], help="of fresh simulations")
    parser.add_argument("--families", type=int, default=80)
    options, tables = parser.parse_args(), []
    for source in options.folders + options.seeds:
        with TemporaryDirectory() as name:
            if isinstance(source, Path):
                print(source.name)
                given = source / "ml_trees", read_species_tree(source / "species.nwk").tree
            else:
                given = simulate(source, options.families, Path(name, "simulation"))
            tables.append(search(*given, Path(name)))
    table = pd.concat(tables)
    print(
        table.groupby(pd.cut(table.support, [-1, 0.7, 0.95, 0.99, 1])).agg(
            {"support": ["size", "mean"], "true": "mean"}
        )
    )
