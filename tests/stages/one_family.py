"""One small family, to be written in many forms."""

import pytest

SPECIES = "((Homo_sapiens,Pan),(S1,S10));"
GENES = ["Homo_sapiens_1", "Pan_1", "S1_1", "S10_1", "S10_2"]
SHAPE = "(({},{})90,{},({},{})70);"
TREE, NAMELESS = SHAPE.format(*GENES), SHAPE.format(*"vwxyz")
ROWS = ["MKVLWAAE", "MKVLWAAD", "MRVLW-AE", "MRILWAAE", "MRILWAAE"]
OWNERS = dict(zip("vwxyz", ["Homo_sapiens", "Pan", "S1", "S10", "S10"], strict=True))
CONFIG = {"species_tree": "species.nwk", "gene_trees": "my trees"}


def fasta(names, rows=ROWS):
    return "".join(f">{name}\n{row}\n" for name, row in zip(names, rows, strict=True))


def is_the_family(family):
    assert family.status == "ok", family.notes
    assert family.species.tolist() == [0, 1, 2, 3, 3]
    assert family.tree.parent.tolist() == [5, 5, 7, 6, 6, 7, 7, -1]
    assert family.tree.support[5:7] == pytest.approx([90, 70])
    assert not family.alignment or family.alignment.sequences() == ROWS
    return True


def emf(data):
    lines = [f"SEQ {species} {gene} X 100 900 -1 G{gene} NULL\n" for gene, species in OWNERS.items()]
    return f"{''.join(lines)}DATA\n{data}\n//\n\n"
