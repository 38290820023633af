"""Wrong splits and CPU time of the corrections, beside GeneRax's on the same families."""

import argparse
from pathlib import Path
from statistics import mean

from generax import generax_trees
from makers import tree_of
from running import run_workflow
from treemend.evaluate.distance import normalised_rf

METHODS = [
    "none",
    {"steps": "nni", "model": "dtl-dated"},
    "sh",
    "joint",
    {"steps": "joint", "label": "joint-dated", "model": "dtl-dated"},
]


def main(folder, work, model, every):
    trees = sorted(next(folder.glob("*ml_trees")).glob("*.nwk"))[::every]
    alignments, species = (
        [folder / "alignments" / f"{tree.stem}.fasta" for tree in trees],
        next(folder.glob("species*")),
    )
    for kind, paths in (("trees", trees), ("alignments", alignments)):
        (work / kind).mkdir(parents=True, exist_ok=True)
        for path in paths:
            (work / kind / path.name).write_bytes(path.read_bytes())
    config = {"species_tree": str(species), "gene_trees": "trees", "alignments": "alignments", "methods": METHODS}
    run = run_workflow(
        work, config | {"true_trees": str(folder / "true_trees"), "substitution_model": model, "batch_size": 99}
    )
    rows = [(row["method"], float(row["nrfd"]), float(row["seconds"])) for row in run.table("methods.tsv")]

    if theirs := generax_trees(species, trees, alignments, model, work / "generax"):
        truths = [tree_of((folder / "true_trees" / tree.name).read_text()) for tree in trees]
        found = [
            tree_of(path.read_text()).with_leaf_order(truth.names)
            for path, truth in zip(theirs[1], truths, strict=True)
        ]
        rows.append(("GeneRax", mean(map(normalised_rf, found, truths)), theirs[0] / len(trees)))
    for method, error, seconds in rows:
        ratio = f", 1/{rows[-1][2] / seconds:.0f} of GeneRax's" if theirs and seconds else ""
        print(f"{method:12} {error:.3f} of the splits wrong, {seconds:.2f} s a family{ratio}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds species*.nwk, *ml_trees, alignments and true_trees")
    parser.add_argument("work", type=Path, help="where to run; GeneRax's results are reused from there")
    parser.add_argument("--substitution-model", default="JTT+G4")
    parser.add_argument("--every", type=int, default=1, help="take every Nth family")
    arguments = parser.parse_args()
    main(arguments.folder.resolve(), arguments.work.resolve(), arguments.substitution_model, arguments.every)
