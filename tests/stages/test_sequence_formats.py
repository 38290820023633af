"""Sequences as HMMER, MACSE, MAFFT and OrthoFinder write them."""

import pytest

from stages.one_family import GENES, OWNERS, ROWS, SHAPE, TREE, fasta, is_the_family

ALONE = {"species_tree": "species.nwk", "alignments": "al"}
INSERTS = ["ak", "..", "w.", "..", ".."]


def stockholm(names=GENES, rows=ROWS, head=""):
    blocks = (
        "".join(f"{name}  {row[part]}\n#=GR {name} PP 9*\n" for name, row in zip(names, rows, strict=True))
        for part in (slice(4), slice(4, None))
    )
    return f"# STOCKHOLM 1.0\n{head}\n" + "#=GC RF xxxx\n\n".join(blocks) + "//\n"


@pytest.mark.parametrize(
    ("name", "text", "has_inserts"),
    [
        ("F.sto", stockholm(), False),
        ("F.txt", stockholm(rows=[row.replace("-", ".").lower() for row in ROWS]), False),
        ("F.stk", stockholm([f"{gene}/3-10" for gene in GENES], [row.replace("-", ".") for row in ROWS]), False),
        ("F.sto", stockholm(rows=[row[:3] + more + row[3:] for row, more in zip(ROWS, INSERTS, strict=True)]), True),
        ("F.a2m", fasta(GENES, [more.strip(".") + row for row, more in zip(ROWS, INSERTS, strict=True)]), True),
        ("F.fa", fasta([f"_R_{gene}" for gene in GENES]) + "//\n", False),
    ],
)
def test_alignments(read, name, text, has_inserts):
    family = read({"my trees/F.nwk": TREE, f"al/{name}": text}, alignments="al")["F"]
    assert is_the_family(family) and family.alignment
    assert any("inserts" in note for note in family.notes) == has_inserts


def test_stockholm_files_name_their_families_and_species(read):
    species = "".join(f"#=GS {gene} OS {one.replace('_', ' ')} (a beast)\n" for gene, one in OWNERS.items())
    first = stockholm(OWNERS, head=f"#=GF ID Porin\n{species}") + stockholm(head="#=GF AC PF2\n") + "# the end\n"
    families = read({"al/A.sto": first, "al/B.sto": 2 * stockholm(), "al/C.sto": stockholm(head="#=GF ID X\n")}, ALONE)
    assert list(families) == ["Porin", "PF2", "B_1", "B_2", "C"]
    assert all(family.species.tolist() == [0, 1, 2, 3, 3] for family in families.values())


def test_macses_files(read):
    files = {"al/F_NT.fasta": fasta(GENES, ["AC!!TG"] * 5), "al/F_AA.fasta": fasta(GENES, ["T!*"] * 5)}
    family = read(files | {"my trees/F.nwk": TREE}, alignments="al")["F"]
    assert family.alignment.sequences() == ["T?*"] * 5
    assert "F_NT.fasta went unused" in family.notes[0]


@pytest.mark.parametrize("mark", ["_R_{}", "{}/12-345", "_R_{}/345-12"])
def test_marks_of_aligners_hide_no_species(read, mark):
    for names, changes in (
        (GENES, {}),
        ([f"g{n}_{one}" for n, one in enumerate(OWNERS.values())], {}),
        (OWNERS, {"gene_map": "map"}),
    ):
        files = {"my trees/F.nwk": SHAPE.format(*map(mark.format, names)), "al/F.fa": fasta(names)}
        files["map"] = "".join(f"{gene}\t{species}\n" for gene, species in OWNERS.items())
        family = read(files, alignments="al", **changes)["F"]
        assert is_the_family(family) and family.genes == list(map(mark.format, names))


def test_a_sequence_that_the_tree_has_turned_round_is_turned_before_it_is_aligned(read):
    files = {"my trees/F.nwk": TREE.replace("Pan", "_R_Pan"), "s/F.fa": fasta(GENES, ["AACG", "CGTT", *["AACG"] * 3])}
    assert read(files, sequences="s")["F"].alignment.sequences() == ["AACG"] * 5


@pytest.mark.parametrize("write", [fasta, stockholm])
def test_sequences_that_are_named_by_species_are_numbered(read, write):
    family = read({"al/F.txt": write(OWNERS.values())}, ALONE)["F"]
    assert (family.genes[2:], family.alignment.sequences()) == (["S1", "S10_1", "S10_2"], ROWS)
    assert "twice in the alignment: Pan_1" in read({"al/F.txt": write([*GENES[:4], "Pan_1"])}, ALONE)["F"].notes[0]


def test_repeats_are_matched_to_a_tree_only_if_they_are_the_same(read):
    genes, same = ["a", "a", "b", "b", "c"], [ROWS[0], ROWS[0], *[ROWS[3]] * 2, ROWS[1]]
    tree = SHAPE.format(*(f"{species}_{gene}" for species, gene in zip(OWNERS.values(), genes, strict=True)))
    files = {"my trees/F.nwk": tree, "al/F.fa": fasta(genes[::-1], same[::-1])}
    files["map"] = "Orthogroup\tHomo_sapiens\tPan\tS1\tS10\nF\ta\ta\tb\tb, c\n"
    assert read(files, alignments="al")["F"].alignment.sequences() == same
    alone = read({}, ALONE, gene_map="map")["F"]
    assert sorted(zip(alone.species.tolist(), alone.alignment.sequences(), strict=True)) == sorted(
        zip([0, 1, 2, 3, 3], same, strict=True)
    )
    for failed in (read({"al/F.fa": fasta(genes)}, alignments="al"), read({}, ALONE, gene_map="map")):
        assert "'a' names different sequences" in failed["F"].notes[0]
