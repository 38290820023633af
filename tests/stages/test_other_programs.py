"""What neighbouring programs write."""

import re
from collections import Counter

import pytest

from reference.trees import as_tree, leaves, near, random_shape, rootings, subtrees
from stages.one_family import GENES, ROWS, SHAPE, SPECIES, TREE, fasta, is_the_family
from treemend.engines import veryfasttree
from treemend.errors import InputError
from treemend.io.config_files import config_layers, in_utf8
from treemend.io.formats.newick_writer import format_newick
from treemend.plan import engines
from treemend.trees.splits import splits

ONLY_SPECIES = {"species_tree": "species.nwk"}
TREERECS = "> family {} tree {} (total cost = 1, duplications = 0, losses = 1, contraction threshold = no)\n"


def labelled(first, second):
    return TREE.replace(")90", f"){first}").replace(")70", f"){second}")


@pytest.mark.parametrize(
    "text",
    [
        labelled(":0.1[&&NHX:S=n1:D=N:B=90.0]", ":0.2[&&NHX:D=Y:B=70.0]")
        + f"\n[&&NOTUNG-SPECIES-TREE{SPECIES[:-1]}]\n",
        labelled("[&&NHX:B=90.0]", "[&&NHX:B=70.0]") + "[&&NOTUNG-PARAMETERS:T=90.0:VERSION=2.9:CD=1.5]",
        TREERECS.format(1, 1) + TREE + "\n" + TREERECS.format(1, 2) + labelled(1, 2),
        labelled(":1[&&NHX:D=N:B=90]\n", ":1[&&NHX:D=Y:SIS=100:B=70]\n"),
        f"#NEXUS\nbegin taxa; taxlabels {' '.join(GENES)}; end;\nbegin trees; tree t = {SHAPE.format(*'12345')} end;",
        labelled("[&label=90]", "[&!color=#ff0000,label=70]"),
        labelled('[&"Consensus support(%)"=90.0]', "[&bs=70]"),
        labelled("90%", "70%"),
        labelled("Node1/90", "Node2/70"),
    ],
)
def test_trees(read, text):
    is_the_family(read({"my trees/F.txt": text})["F"])


@pytest.mark.parametrize("end", ["\n", "\n\n", ":0.0\n"])
def test_trees_without_semicolons(read, end):
    families = read({"F.nwk": (TREE[:-1] + end) * 2 + TREE[:-1].replace(",", ",\n")}, gene_trees="F.nwk")
    assert list(families) == ["F_1", "F_2", "F_3"]
    for family in families.values():
        is_the_family(family)


@pytest.mark.parametrize(
    ("name", "first", "second", "which"),
    [
        ("F.treefile", "80.5/90", "61/70", "last"),
        ("F.treefile", "80/0.9/90", "61/1/70", "last"),
        ("F.treefile", "8/40.2/90", "66.5/62.8/70", "last"),
        ("F.nwk", "90/56.3/43.1", "70/12.5/31", "first"),
        ("F.nwk", "90/50/43.1", "70/25/31", "first"),
        ("F.nwk", "90/43.1", "70/NA", "first"),
        ("F.cf.tree", "90/50", "70/25", "first"),
        ("F.nwk", "88.1/90/56.3/43.1", "0/70/12.5/31", "second"),
        ("F.nwk", "88.1/1/90/50/43.1", "0/1/70/25/31", "third"),
    ],
)
def test_the_bootstrap_is_taken_from_iq_trees_labels(read, name, first, second, which):
    (family,) = read({f"my trees/{name}": labelled(first, second)}).values()
    is_the_family(family)
    assert f"the {which} is taken for the support" in family.notes[0]


@pytest.mark.parametrize(
    ("name", "label", "words"),
    [
        ("F.cf.tree", "56.3", "concordance factors"),
        ("F.nwk", "'[pp1=0.9;pp2=0.1]'", "not read as supports"),
        ("F.nwk", "n3/90", "not read as supports"),
        ("F.nwk", '[&gCF="56.3"]', "not read as supports"),
        ("F.nwk", "[95.5/80]", "not read as supports"),
        ("F.nwk", "n1_95", "not read as supports"),
        ("F.nwk", "n12", None),
    ],
)
def test_what_looks_like_a_support_is_not_dropped_in_silence(read, name, label, words):
    (family,) = read({f"my trees/{name}": labelled(label, label)}).values()
    assert not family.tree.has_supports
    assert words in family.notes[0] if words else not family.notes


@pytest.mark.parametrize("mark", "+=~!%&$^*")
def test_any_punctuation_parts_species_and_gene(read, mark):
    is_the_family(read({"my trees/F.nwk": SHAPE.format(*(re.sub(r"_(?=\d)", mark, gene) for gene in GENES))})["F"])


@pytest.mark.parametrize(("end", "renamed"), [(":1-9(+)", "_1-9___"), ("|é;x", "____x"), (" a [b]", "_a__b_")])
def test_renamed_leaves_find_their_sequences_and_species(read, end, renamed):
    files = {"my trees/F.nwk": SHAPE.format(*(gene + renamed for gene in GENES))}
    is_the_family(read(files | {"al/F.fa": fasta([gene + end for gene in GENES])}, alignments="al")["F"])


def test_a_map_of_the_names_before_renaming(read):
    owners = "".join(f"g:{n}\t{gene.rpartition('_')[0]}\n" for n, gene in enumerate(GENES))
    files = {"my trees/F.nwk": SHAPE.format(*(f"g_{n}" for n in range(5))), "map.tsv": owners}
    is_the_family(read(files, gene_map="map.tsv")["F"])


@pytest.mark.parametrize(
    "species",
    [
        "((9606*,9598),(1*,10));",
        "((Homo_sapiens*-9606.human,Pan-*9598)Hominini-207598,(S1*-1,S10-10));",
        "((a[&&NHX:T=9606],b[&&NHX:T=9598]),(c[&&NHX:T=1],d[&&NHX:T=10]));",
    ],
)
def test_taxon_numbers_and_treebests_stars(read, species):
    tagged = SHAPE.format(*(f"g{n}[&&NHX:D=N:T={taxon}]" for n, taxon in enumerate([9606, 9598, 1, 10, 10])))
    is_the_family(read({"my trees/F.nhx": tagged, "species.nwk": species})["F"])


def dotted(row):
    return "".join("." if letter == first else letter for letter, first in zip(row, ROWS[0], strict=True))


DOTTED = [ROWS[0], *map(dotted, ROWS[1:])]


@pytest.mark.parametrize(
    "text",
    [
        "5 8 I\n\n"
        + "".join(f"{g}  {r[:4]}\n" for g, r in zip(GENES, DOTTED, strict=True))
        + "\n"
        + "\n".join(r[4:] for r in DOTTED),
        "5 8 GI\nG 2  4 4\n" + "\n".join([*GENES, "1", *(r[:4] for r in DOTTED), "5", *(r[4:] for r in DOTTED)]),
        " 5 8\n" + "".join(f"{gene}\n{row[:4]} {row[4:]} 8\n" for gene, row in zip(GENES, DOTTED, strict=True)),
        fasta(GENES, DOTTED),
    ],
)
def test_pamls_alignments(read, text):
    is_the_family(read({"my trees/F.nwk": TREE, "al/F.phy": text}, alignments="al")["F"])


def test_dots_that_are_gaps_stay_gaps(read):
    rows = [row.replace("-", ".") for row in ROWS]
    assert (
        read({"my trees/F.nwk": TREE, "al/F.fa": fasta(GENES, rows)}, alignments="al")["F"].alignment.sequences()
        == rows
    )


@pytest.mark.parametrize("comment", ["# note", "#note", " #note"])
def test_comments_in_a_families_file(read, comment):
    lines = ["[FAMILIES]", "- F", "starting_gene_tree = F.nwk", "alignment = F.fa", "subst_model = WAG"]
    text = "".join(f"{line}{comment}\n" for line in lines) + "- G#1\nstarting_gene_tree = G#1.nwk\n"
    files = {"families.txt": text, "F.nwk": TREE, "G#1.nwk": TREE, "F.fa": fasta(GENES)}
    families = read(files, ONLY_SPECIES, families_file="families.txt")
    assert (list(families), families["F"].model) == (["F", "G#1"], "WAG")
    for family in families.values():
        is_the_family(family)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252", "utf-8-sig"])
def test_a_config_in_another_encoding(tmp_path, encoding):
    (path := tmp_path / "my.yaml").write_bytes("gene_trees: bäume\r\n".encode(encoding))
    assert list(config_layers([path])) == [{"gene_trees": "bäume"}]
    assert in_utf8(path, tmp_path).read_text(encoding="utf-8-sig") == "gene_trees: bäume\n"


def ale_file(shapes, names):
    """Clades are numbered from 101, and genes from 1 in the order of their names."""
    dips = Counter()
    for shape in shapes:
        parts = (part for rooted in rootings(shape) for side in rooted for part in subtrees(side))
        dips.update({frozenset(map(leaves, part)) for part in parts if isinstance(part, tuple)})
    clades = {clade for a, b in dips for clade in (a, b, a | b)}
    number, gene = (
        dict(zip(clades, range(101, 9999), strict=False)),
        {name: n for n, name in enumerate(sorted(names), 1)},
    )
    lines = ["#constructor_string", format_newick(as_tree(shapes[0], names)), "#observations", str(len(shapes))]
    lines += ["#Dip_counts", *(f"{number[a | b]}\t{number[a]}\t{number[b]}\t{count}" for (a, b), count in dips.items())]
    lines += ["#leaf-id", *(f"{name}\t{n}" for name, n in gene.items()), "#set-id"]
    lines += ["\t".join([str(n), ":", *(str(gene[names[leaf]]) for leaf in clade)]) for clade, n in number.items()]
    return "\n".join([*lines, "#END\n"])


def test_ales_counts_are_the_sample_that_they_were_made_from(read, rng):
    names, start = (
        [f"{species}_{n}" for n in range(2) for species in ("S10", "Pan", "S1", "Homo_sapiens")],
        random_shape(8, rng),
    )
    shapes = [start] * 9 + [near(start, rng) for _ in range(7)]
    files = {"a/F_chain1.ale": ale_file(shapes[:10], names), "a/F_chain2.ale": ale_file(shapes[10:], names)}
    files |= {"t/F.trees": "".join(format_newick(as_tree(shape, names)) for shape in shapes), "t/F.trees.ale": "#"}
    counted, sampled = (read(files, ONLY_SPECIES, tree_samples=folder)["F"] for folder in "at")

    def described(joins):
        return {frozenset(joins.keys[row].tolist()): held for row, held in zip(joins.rows, joins.trees, strict=True)}

    assert described(counted.sample.joins()) == described(sampled.sample.joins())
    assert splits(counted.tree) == splits(sampled.tree)
    assert sorted(counted.tree.support[counted.tree.support >= 0]) == sorted(
        sampled.tree.support[sampled.tree.support >= 0]
    )
    cut = read({"a/F_chain2.ale": files["a/F_chain2.ale"][:-40]}, ONLY_SPECIES, tree_samples="a")["F"]
    assert "F_chain2.ale: is not a whole file of ALEobserve" in cut.notes[0]


@pytest.mark.parametrize(("key", "remedy"), [("alignments", "raxml-ng or VeryFastTree"), ("sequences", "mafft")])
def test_a_missing_engine_stops_only_a_run_that_needs_it(read, monkeypatch, key, remedy):
    monkeypatch.setenv("PATH", "")
    for module in (engines, veryfasttree):
        monkeypatch.setattr(module, "find_spec", lambda _: None)
    files = {"my trees/F.nwk": TREE, "al/F.fa": fasta(GENES)}
    is_the_family(read(files, alignments="al")["F"])
    with pytest.raises(InputError, match=f"Put {remedy} on PATH"):
        read(files, ONLY_SPECIES, **{key: "al"})
