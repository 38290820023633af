"""Run GeneRax on a folder of families, once: its trees and time are kept in a folder of your choice."""

import json

from peers import available, timed_program


def generax_trees(species_tree, trees, alignments, model, keep):
    """Its CPU seconds and the path of each family's tree, or None without the program."""
    record = keep / "generax.json"
    request = {"species_tree": species_tree.read_text(), "families": [tree.stem for tree in trees], "model": model}
    if not record.exists() or json.loads(record.read_text())["request"] != request:
        if not available("generax"):
            return None
        keep.mkdir(parents=True, exist_ok=True)
        entries = [
            f"- {tree.stem}\nstarting_gene_tree = {tree}\nalignment = {alignment}\nsubst_model = {model}\n"
            for tree, alignment in zip(trees, alignments, strict=True)
        ]
        (keep / "families.txt").write_text("[FAMILIES]\n" + "".join(entries))
        options = ["-r", "UndatedDTL", "--strategy", "SPR", "--max-spr-radius", 5, "--seed", 1]
        seconds, _ = timed_program(["generax", "-f", "families.txt", "-s", species_tree, "-p", "out", *options], keep)
        record.write_text(json.dumps({"request": request, "seconds": seconds}))
    return json.loads(record.read_text())["seconds"], [keep / "out/results" / t.stem / "geneTree.newick" for t in trees]
