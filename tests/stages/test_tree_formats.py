"""Trees as Ensembl, phyloXML's writers, PAML, ASTRAL and GTDB give them."""

import pytest

from running import write_files
from stages.one_family import GENES, NAMELESS, OWNERS, ROWS, SHAPE, TREE, emf, fasta, is_the_family
from treemend.errors import InputError
from treemend.io.species_tree import read_species_tree

NAMES = [f"<name>{gene}</name>" for gene in GENES]
TAXA = dict(zip(OWNERS.values(), [9606, 9598, 1, 10, 10], strict=True))


def confidence(kind, value):
    return f'<confidence type="{kind}">{value}</confidence>'


def phyloxml(leaves=NAMES, first=None, second=None):
    h, p, s, x, y = (f"<clade>{leaf}</clade>" for leaf in leaves)
    first, second = first or confidence("bootstrap", 90), second or confidence("bootstrap", 70)
    clades = f"<clade>{first}{h}{p}</clade>{s}<clade>{second}{x}{y}</clade>"
    return f'<phyloxml xmlns="http://www.phyloxml.org"><phylogeny><clade>{clades}</clade></phylogeny></phyloxml>'


@pytest.mark.parametrize(
    "form",
    [
        confidence("duplication_confidence_score", 1) + confidence("bootstrap", "{}"),
        confidence("probability", 0.5) + confidence("UFBoot", " {} "),
        confidence("SH-aLRT", 3) + confidence("posterior probability", "0.{}"),
        confidence("gCF", 3) + confidence("unknown", "{}"),
        "<name>7</name>" + confidence("support", "{}%"),
        "<name>{}</name>",
    ],
)
def test_the_best_type_of_confidence_is_the_support(read, form):
    (family,) = read({"my trees/F.xml": phyloxml(NAMES, form.format(90), form.format(70))}).values()
    assert is_the_family(family) and not family.notes


@pytest.mark.parametrize(
    ("inner", "is_noted"),
    [
        (confidence("duplication_confidence_score", "1.0000"), False),
        ("<name>3</name><eventsRec><speciation/></eventsRec>", False),
        (confidence("decay", 4), True),
    ],
)
def test_other_numbers_are_no_supports(read, inner, is_noted):
    (family,) = read({"my trees/F.xml": phyloxml(NAMES, inner, inner)}).values()
    assert (family.status, family.tree.has_supports, bool(family.notes)) == ("ok", False, is_noted)


@pytest.mark.parametrize(
    "form",
    [
        "<name>{gene}</name><taxonomy><id>5</id><scientific_name>{spaced}</scientific_name></taxonomy>",
        "<name>{gene}</name><taxonomy><code>{species}</code><scientific_name>A: [b]</scientific_name></taxonomy>",
        "<name>{gene}</name><taxonomy><common_name>{species}</common_name></taxonomy>",
        '<name>{gene}</name><taxonomy><id provider="ncbi">{taxon}</id></taxonomy>',
        '<name>{gene}</name><property ref="Compara:genome_db_name">{species}</property>',
        "<taxonomy><code>{species}</code></taxonomy><sequence><accession>{gene}</accession></sequence>",
        "<taxonomy><scientific_name>{spaced}</scientific_name></taxonomy>",
    ],
)
def test_species_come_from_the_taxonomy(read, form):
    leaves = [form.format(gene=g, species=s, spaced=s.replace("_", " "), taxon=TAXA[s]) for g, s in OWNERS.items()]
    species = "((Homo_sapiens*-9606,Pan-9598),(S1-1,S10-10));"
    assert is_the_family(read({"my trees/F.xml": phyloxml(leaves), "species.nwk": species})["F"])


def test_one_name_in_several_species_is_numbered(read):
    tagged = SHAPE.format(*(f"{name}[&&NHX:S={one}]" for name, one in zip("aaaab", OWNERS.values(), strict=True)))
    assert read({"my trees/F.nh": tagged})["F"].genes == ["a_1", "a_2", "a_3", "a_4", "b"]
    assert "twice in the tree: a" in read({"my trees/F.nh": tagged.replace("b[", "a[")})["F"].notes[0]


def test_a_species_tree_that_is_named_by_its_taxonomy(tmp_path):
    def clade(name, *children):
        names = f"<taxonomy><scientific_name>{name}</scientific_name></taxonomy>"
        return f"<clade>{confidence('bootstrap', 9)}{names}{''.join(children)}</clade>"

    tree = clade("top", clade("ab", clade("a"), clade("b")), clade("c"))
    write_files(tmp_path, {"species.xml": f"<phyloxml><phylogeny>{tree}</phylogeny></phyloxml>"})
    assert read_species_tree(tmp_path / "species.xml").names == ["a", "b", "c", "ab", "top"]


def test_ensembls_dumps(read):
    nhx = NAMELESS.replace("90", "[&&NHX:D=N:B=90]").replace("70", "[&&NHX:B=70]").replace("v", "v:1[&&NHX:T=9606]")
    sites = "\n".join(map("".join, zip(*ROWS, strict=True)))
    dumps = {"nh": NAMELESS, "nhx": nhx, "aln": sites}
    files = {f"my trees/C.9.{kind}.emf": "##FORMAT (compara)\n\n" + 2 * emf(data) for kind, data in dumps.items()}
    files["C.9.cds.fasta"] = 2 * (fasta(OWNERS) + "\n//\n\n")
    for changes in ({"alignments": "my trees"}, {"alignments": "C.9.cds.fasta", "gene_trees": "my trees/C.9.nh.emf"}):
        families = read(files, **changes)
        assert list(families) == ["C.9_1", "C.9_2"]
        assert all(is_the_family(family) and family.alignment for family in families.values())
    alone = read({}, {"species_tree": "species.nwk", "alignments": "my trees"})["C.9_1"]
    assert alone.species.tolist() == [0, 1, 2, 3, 3]
    assert is_the_family(read({"F.nwk": NAMELESS}, gene_trees="F.nwk", gene_map="my trees/C.9.nh.emf")["F"])
    with pytest.raises(InputError, match="Give it as `alignments`"):
        read({}, gene_trees="my trees/C.9.aln.emf")


def test_a_dump_that_is_cut_short_fails_its_last_family(read):
    families = read({"my trees/C.emf": emf(NAMELESS) + emf(NAMELESS).partition("DATA")[0]})
    assert [family.status for family in families.values()] == ["ok", "failed"]


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *((label, "n2") for label in ("'[q1=0.5;pp1=0.9]'", "[pp1=0.9;pp2=0.1]", "'[CULength=1.2;localPP=1]'", "NaN")),
        *((label, "n2") for label in ("'>0.6<0.8'", " >.6 <.8", "'<1'", " @0.7", "'@0.7'", " #1", "$2", "'#1'")),
        *((label, "n2") for label in ("'B(0.3, 0.5,1e-300,0.025)'", "L(.1,.1)", "'SN(1,2,3)'", "[#1 B{0.5,0.7}]")),
        ("'100.0:g__Nostoc'", "g__Nostoc"),
        ("'97.0:f__Nostocaceae; g__Nostoc_A'", "g__Nostoc_A"),
        ("'g__Nostoc'", "g__Nostoc"),
        ("Node2/95", "Node2"),
        ("Apes #1", "Apes"),
        ("'Clade B (2)'", "Clade B (2)"),
    ],
)
def test_supports_and_calibrations_are_no_names(tmp_path, label, name):
    write_files(tmp_path, {"species.nwk": f"((a,lane#1){label}:1,c);"})
    assert read_species_tree(tmp_path / "species.nwk").names == ["a", "lane#1", "c", name, "n1"]


@pytest.mark.parametrize(
    "text",
    [
        " 3 1\n\n((a, b), c);\n\n//end of file\n((a,c),b);\nIt's a note (old).",
        "3 1\n((a#1, b $2), c) >0.9<1.1;  // rooted (by us)\n* ((a,c),b);",
        "1\n((a #1: 0.1, b: 0.1 #0.25), c); /* the first */\n((a,c),b);",
        "((a #1, b), c);\n// End of file. The rest are notes.\n((a,c),b);",
        "#NEXUS\nBEGIN TREES;\n\tUTREE 1 = ((a: 1, b: 1) [&95%HPD={0.5, 1.5}]: 1, c: 2) [&95%={1, 3}];\nEND;",
    ],
)
def test_pamls_species_trees(tmp_path, text):
    write_files(tmp_path, {"species.nwk": text})
    assert read_species_tree(tmp_path / "species.nwk").names == ["a", "b", "c", "n2", "n1"]


def test_pamls_gene_trees(read):
    marked = TREE.replace("90", "90 #1").replace("S1_1", "S1_1 #2")
    families = read({"my trees/F.trees": f"5 1\n{marked} / foreground\n5 1\n{TREE}\n// end of file\n(1,2);"})
    assert [family.genes for family in families.values() if is_the_family(family)] == [GENES, GENES]
