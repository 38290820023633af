"""Whole processes: the CPU time of `treemend run`, beside that of each peer on the same files."""

import argparse
import json
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from generax import generax_trees
from peers import available, timed_program
from running import TREEMEND


def ours(title, config, work):
    """The second of two runs, so that compiling is left out."""
    (work / "config.yaml").write_text(json.dumps(config, default=str))
    for _ in range(2):
        shutil.rmtree(work / "results", ignore_errors=True)
        seconds, _ = timed_program([TREEMEND, "run", "--cores", 2, "--configfile", "config.yaml"], work)
    print(f"{title}: {seconds:.1f} s", flush=True)
    return seconds


def beside(program, theirs, seconds):
    print(f"  {program}: {theirs:.1f} s, {theirs / seconds:.2f} times as long", flush=True)


def parsimony(data, work):
    species, trees = data / "species_tree.nwk", data / "gene_trees.txt"
    config = {"species_tree": species, "gene_trees": trees, "root": "keep", "methods": ["none"]}
    ours(f"{data.name}, all outputs", config, work)
    seconds = ours(f"{data.name}, tables", config | {"outputs": ["tables"]}, work)
    if available(program := "Ranger-DTL-Fast"):
        (work / "in").write_text(species.read_text().strip() + "\n" + re.sub(r"(?m)^\S+ ", "", trees.read_text()))
        beside(program, timed_program([program, "-i", "in", "-o", "out"], work)[0], seconds)


def correction(data, work):
    species, trees = data / "species.nwk", sorted(data.glob("ml_trees/*.nwk"))
    config = {"species_tree": species, "gene_trees": data / "ml_trees", "alignments": data / "alignments"}
    seconds = ours(f"{data.name}, none and joint", config, work)
    alignments = [data / "alignments" / f"{tree.stem}.fasta" for tree in trees]
    if theirs := generax_trees(species, trees, alignments, "GTR+G4", work / "generax"):
        beside("GeneRax", theirs[0], seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve(), help="the folder of the data sets")
    data = parser.parse_args().data
    with TemporaryDirectory() as name:
        parsimony(data / "tree_of_life100", Path(name))
        correction(data / "simphy15", Path(name))
