"""Find the inputs in a results folder of OrthoFinder, of version 1, 2 or 3."""

import glob
from pathlib import Path

from treemend.errors import InputError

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
