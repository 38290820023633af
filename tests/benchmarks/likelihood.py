"""The sequence likelihood against raxml-ng on real alignments, and how its time grows."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from makers import with_random_lengths
from peers import available, timed, timed_program
from reference.trees import as_tree, random_shape
from treemend.engines import veryfasttree
from treemend.engines.inference import Search
from treemend.engines.program import safe_ids
from treemend.io.formats.alignment import format_fasta, parse_alignment
from treemend.io.formats.newick_writer import format_newick
from treemend.sequences.engine import engine_for, evaluate
from treemend.sequences.fit import fit_model
from treemend.sequences.model_names import parse_model
from treemend.simulate.sequences import simulate_sequences
from treemend.trees.edit import resolved_at_random
from treemend.trees.tree import Tree

FREQUENCIES = "+FU{0.3/0.2/0.2/0.3}"
FIXED = {
    "LG+G4": ["LG+G4{0.7}", "JTT+G4{1.5}+I{0.1}", "WAG+F"],
    "GTR+G4": ["JC", f"HKY{{1/4}}{FREQUENCIES}+G4{{0.5}}", f"GTR{{1/4/0.5/2/5/1}}{FREQUENCIES}+G4{{0.7}}+I{{0.2}}"],
}


def raxml(alignment, tree, *options):
    """CPU seconds, what it printed, and any per-site log-likelihoods."""
    with TemporaryDirectory() as folder:
        Path(folder, "a").write_text(format_fasta(alignment))
        Path(folder, "t").write_text(format_newick(replace(tree, support=tree.support * np.nan), digits=15))
        fixed = ["--msa", "a", "--tree", "t", "--threads", 1, "--force", "--precision", 8]
        seconds, printed = timed_program(["raxml-ng", *options, *fixed], folder)
        sites = Path(folder, "a.raxml.siteLH")
        return seconds, printed, np.array(sites.read_text().split()[3:], float) if sites.exists() else None


def against_raxml(paths, name):
    ours, theirs, gaps, site_gaps = 0.0, 0.0, [], []
    for path in paths:
        alignment = parse_alignment(path.read_text())
        alignment = replace(alignment, names=safe_ids(len(alignment.names)))
        if len(alignment.names) < 4:
            continue
        tree = resolved_at_random(veryfasttree.infer(alignment, Search(name, 1, 1, 0)).tree, np.random.default_rng(0))
        seconds, fitted = timed(lambda alignment=alignment, tree=tree: fit_model(alignment, parse_model(name), tree), 2)
        peer, printed, _ = raxml(alignment, tree, "--evaluate", "--model", name)
        ours, theirs = ours + seconds, theirs + peer
        gaps.append(fitted.log_likelihood - float(re.search(r"Final LogLikelihood: (\S+)", printed)[1]))
        tree = replace(fitted.tree, length=fitted.tree.length + 1e-4)
        for model in FIXED[name]:
            evidence = fit_model(alignment, parse_model(model), tree)
            evaluate(engine := engine_for(evidence.process, tree), 0)
            sites = raxml(alignment, tree, "--sitelh", "--model", model, "--opt-model", "off", "--opt-branches", "off")[
                2
            ]
            site_gaps.append(np.abs(engine.sites[evidence.patterns.of_site] - sites).max())
    print(f"{name}, {len(gaps)} families: fitted in {ours:.2f} s; raxml-ng takes {theirs / ours:.1f} times as long")
    print(f"  ours minus theirs, fitted: {min(gaps):.3f} to {max(gaps):.3f}; for a site, at most {max(site_gaps):.1e}")


def growth(name):
    rng, times = np.random.default_rng(1), {}
    for genes, sites in ((40, 300), (400, 300), (40, 3000)):
        for _ in range(3):
            tree = with_random_lengths(as_tree(random_shape(genes, rng)), rng, 0.1)
            case = (
                simulate_sequences(tree, parse_model(name), sites, rng),
                parse_model(name),
                Tree.bare(tree.names, tree.parent),
            )
            times[genes, sites] = times.get((genes, sites), 0) + timed(lambda case=case: fit_model(*case), 2)[0]
    usual, wide, long = times.values()
    print(
        f"{name}: ten times the genes take {wide / usual:.1f} times as long, and ten times the sites {long / usual:.1f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the data sets")
    data = parser.parse_args().data
    if available("raxml-ng"):
        against_raxml(sorted(data.glob("cyano36_real/alignments/*"))[::55], "LG+G4")
        against_raxml(sorted(data.glob("fungi16_alignments/families/*"))[::10], "GTR+G4")
    growth("LG+G4")
    growth("GTR+G4")
