"""Write data/recorded/au_test.json anew: IQ-TREE's AU test and site likelihoods. It needs iqtree2 on PATH."""

import json
import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from makers import tree_of
from treemend.io.formats.alignment import format_fasta
from treemend.io.formats.newick_writer import format_newick
from treemend.sequences.model_names import parse_model
from treemend.simulate.sequences import simulate_sequences
from treemend.species.moves import neighbours
from treemend.trees.splits import splits
from treemend.trees.tree import Tree

TRUTH = tree_of("(((a:.2,b:.3):.02,c:.2):.02,((d:.3,e:.2):.02,f:.3):.01);")


def by_iqtree(alignment, trees):
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").write_text(format_fasta(alignment))
        (folder / "trees").write_text("".join(format_newick(Tree.bare(tree.names, tree.parent)) for tree in trees))
        options = ["-s", "in", "-m", "JC", "-z", "trees", "-n", "0", "-zb", "100000", "-au", "-wsl", "-seed", "1"]
        subprocess.run(["iqtree2", *options, "-quiet"], cwd=folder, check=True)
        sites = [[*map(float, line.split()[1:])] for line in (folder / "in.sitelh").read_text().splitlines()[1:]]
        rows = (folder / "in.iqtree").read_text().partition("p-AU")[2]
    return np.round(sites, 3), [*map(float, re.findall(r"^ *\d+ +-\d.* (\S+) [+-] *$", rows, re.M))]


if __name__ == "__main__":
    alignment = simulate_sequences(TRUTH, parse_model("JC"), 300, np.random.default_rng(1))
    trees = list({frozenset(splits(tree)): tree for tree in neighbours(TRUTH)}.values())[:12]
    sites, _ = by_iqtree(alignment, trees)
    # Trees whose own edges get no length are one tree, and programs differ in how they part such twins.
    distinct = [at for at, own in enumerate(sites) if all(np.abs(own - other).max() > 0.1 for other in sites[:at])]
    sites, p_values = by_iqtree(alignment, [trees[at] for at in distinct])
    record = json.dumps({"p_au": p_values, "sites": sites.tolist()}, separators=(",", ":"))
    (Path(__file__).parents[1] / "data/recorded/au_test.json").write_text(record.replace("],", "],\n") + "\n")
