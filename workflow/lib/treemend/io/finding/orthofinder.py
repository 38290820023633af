"""Find the inputs in a results folder of OrthoFinder, of version 1, 2 or 3."""

import glob
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from treemend.errors import InputError
from treemend.io.finding.sources import Source
from treemend.io.formats.gene_map import UNASSIGNED, orthogroups
from treemend.io.formats.newick_writer import quoted

# By config key, best first. The unresolved gene trees are the ones with supports.
_PLACES = {
    "species_tree": [
        "Species_Tree/SpeciesTree_rooted_node_labels.txt",
        "Species_Tree/SpeciesTree_rooted.txt",
        "SpeciesTree_rooted.txt",
    ],
    "gene_trees": ["Gene_Trees/*.txt", "Trees/*.txt", "Resolved_Gene_Trees/*.txt"],
    "alignments": ["MultipleSequenceAlignments/OG*", "Alignments/OG*"],
    "gene_map": ["Orthogroups/Orthogroups.tsv"],
}


def orthofinder_inputs(folder: str) -> dict[str, str]:
    """`folder` may also be the one above, if that holds a single run."""
    path = Path(folder).expanduser()
    if len(runs := list(path.glob("Results_*"))) == 1:
        path = runs[0]
    found = {}
    for key, places in _PLACES.items():
        if place := next((place for place in places if any(path.glob(place))), None):
            found[key] = f"{glob.escape(str(path))}/{place}" if "*" in place else str(path / place)
    if "gene_trees" not in found and "alignments" not in found:
        raise InputError(
            f"{folder}: holds no gene trees or alignments of OrthoFinder. Give the folder that has Gene_Trees or "
            "Resolved_Gene_Trees, such as OrthoFinder/Results_Jan01."
        )
    return found


def small_groups(config: Mapping[str, Any]) -> Iterator[tuple[str, Source, Source | None]]:
    """The tree of each group that is too small for OrthoFinder to make one, unless the config chooses other trees.

    With its map, if the config has another that may lack these genes.
    """
    found = orthofinder_inputs(config["orthofinder"]) if "orthofinder" in config else {}
    if "gene_map" not in found or found.get("gene_trees") != config.get("gene_trees"):
        return
    table = Path(found["gene_map"])
    own_map = Source(table) if config["gene_map"] != found["gene_map"] else None
    for path in filter(Path.exists, [table, table.with_name(UNASSIGNED)]):
        for name, pairs in orthogroups(path):
            if 0 < len(pairs) < 4:
                genes = [quoted(f"{re.sub('[. ]', '_', species)}_{gene}") for gene, species in pairs]
                yield name, Source(path, f"({','.join(genes)});"), own_map
