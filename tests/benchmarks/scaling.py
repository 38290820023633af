"""The time and memory of whole runs: on many families, on many species, and on one of 1,000 genes."""

import argparse
import multiprocessing
import re
import resource
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from running import TREEMEND, run_workflow, write_files
from treemend.io.formats.alignment import format_fasta
from treemend.io.formats.newick_writer import format_newick
from treemend.io.species_tree import format_species_tree
from treemend.sequences.model_names import parse_model
from treemend.simulate.families import Rates, simulate_family, with_substitution_lengths
from treemend.simulate.sequences import simulate_sequences
from treemend.simulate.yule import yule_tree
from treemend.trees.edit import collapsed, resolved_at_random, restricted

DISTINCT = 1000  # Trees, which are then repeated under other names


def measure(title, folder, config, *arguments):
    """In a process of its own, whose children are this run's alone."""

    def run():
        start = time.perf_counter()
        done = run_workflow(folder, config, *arguments, cores=2, command=(TREEMEND, "run"))
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(
            f"{title}: {time.perf_counter() - start:.0f} s, {used.ru_utime + used.ru_stime:.0f} CPU s, "
            f"{used.ru_maxrss / 1000:.0f} MB in the largest process"
        )
        for row in [] if arguments else done.table("methods.tsv"):
            print(" ", {name: row[name] for name in ("method", "ok", "seconds", "input_nrfd", "nrfd") if row[name]})

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    process.join()


def shaky_tree(species, rng):
    tree = simulate_family(species, Rates(0.2, 0.2, 0.2), 35, 65, rng).tree
    tree = resolved_at_random(collapsed(tree, tree.length < 0.02), rng)
    return format_newick(replace(tree, support=np.where(tree.length < 0.04, 40.0, 100.0)))


def many_families(counts):
    rng = np.random.default_rng(1)
    species = yule_tree(40, rng)
    trees = [shaky_tree(species, rng) for _ in range(DISTINCT)]
    for count in counts:
        with TemporaryDirectory() as name:
            write_files(folder := Path(name), {"species.nwk": format_species_tree(species)})
            with (folder / "map.tsv").open("w") as gene_map:
                for number in range(count):
                    tree = trees[number % DISTINCT].replace("_", f"_{number}_")
                    write_files(folder, {f"trees/f{number}.nwk": tree})
                    gene_map.writelines(f"{gene}\t{owner}\n" for gene, owner in re.findall(r"((S\d+)\w+)", tree))
            config = {"species_tree": "species.nwk", "gene_trees": "trees", "gene_map": "map.tsv"}
            measure(f"{count} families, dry run", folder, config, "--dry-run")
            measure(f"{count} families", folder, config)


def large_family():
    rates = {"duplication": 2.2, "transfer": 1, "loss": 0.3}
    design = {"species": 50, "families": 1, "rates": rates, "min_genes": 1000, "max_genes": 1050, "sites": 300}
    config = {"simulation": design, "inference": {"engine": "veryfasttree"}}
    with TemporaryDirectory() as name:
        for model in ("dtl", "dtl-dated"):
            measure(f"1,000 genes under {model}", Path(name), config | {"model": model, "methods": ["joint"]})


def many_species(counts):
    """Each family keeps 40 of its genes, so that only the species grow. Then it keeps all, to size the tables."""
    for count, genes in [*((count, 40) for count in counts), *((count, count) for count in counts)]:
        rng = np.random.default_rng(1)
        species, files = yule_tree(count, rng), {}
        for number in range(20 if genes == 40 else 2):
            tree = simulate_family(species, Rates(0.1, 0.1, 0.2), count // 2, 2 * count, rng).tree
            tree = restricted(tree, np.sort(rng.permutation(tree.leaves)[:genes]).tolist())
            tree = with_substitution_lengths(tree, 0.5, 0.3, rng)
            shaky = [format_newick(resolved_at_random(collapsed(tree, tree.length < 0.005), rng)) for _ in range(50)]
            files |= {f"trees/f{number}.nwk": shaky[0], f"samples/f{number}.trees": "".join(shaky)}
            files[f"alignments/f{number}.fa"] = format_fasta(simulate_sequences(tree, parse_model("JC"), 200, rng))
        inputs = {"joint": {"gene_trees": "trees", "alignments": "alignments"}, "marginal": {"tree_samples": "samples"}}
        for method, config in (inputs if genes == 40 else {"none": {"gene_trees": "trees"}}).items():
            with TemporaryDirectory() as name:
                write_files(Path(name), files | {"species.nwk": format_species_tree(species)})
                config |= {"species_tree": "species.nwk", "methods": [method], "batch_size": 20}
                config |= {"missing_genes": 1 - genes / count}
                measure(f"{count} species, {genes} genes, {method}", Path(name), config)
                print("  kB:", {path.name: path.stat().st_size // 1000 for path in Path(name).glob("results/*/*.tsv*")})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=int, nargs="*", help="numbers of families; without any, the large family")
    parser.add_argument("--species", action="store_true", help="the numbers are of species")
    options = parser.parse_args()
    (many_species if options.species else many_families)(options.counts) if options.counts else large_family()
