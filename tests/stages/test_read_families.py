"""Each form of input gives the same families as clean files do, or a message that says what to mend."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest

from running import write_files
from stages.one_family import CONFIG, GENES, NAMELESS, OWNERS, ROWS, SHAPE, SPECIES, TREE, fasta, is_the_family
from treemend.cli.check import check
from treemend.errors import InputError
from treemend.evaluate.distance import normalised_rf
from treemend.io.finding.sources import trees_in
from treemend.io.formats.newick_writer import format_newick
from treemend.io.formats.supports import may_have_supports
from treemend.io.species_tree import read_species_tree
from treemend.jobs.samples import read_sample
from treemend.trees.splits import inner_edges

NEXUS = """#NEXUS [a [nested] comment; it's long]
begin trees; translate 1 Homo_sapiens_1, 2 'Pan_1', 3 S1_1,
  4 S10_1, 5 S10_2;
  tree con_50 = [&U] ((1,2)[&prob=0.9,range={0.1,0.2}]:1,3,(4,5)[&prob=0.7]:1e-2);
end;"""


def phyloxml():
    h, p, s, x, y = (f"<clade><name>{gene}</name></clade>" for gene in GENES)
    pairs = [f"<clade><confidence>{value}</confidence>{genes}</clade>" for value, genes in ((90, h + p), (70, x + y))]
    return f'<phyloxml xmlns="urn:x"><phylogeny><clade>{pairs[0]}{s}{pairs[1]}</clade></phylogeny></phyloxml>'


TREES = {
    "lines": TREE.replace(",", ",\r\n  ").removesuffix(";"),
    "wrapped": "[" + "x" * 55 + "]" + TREE[:8] + "\n" + TREE[8:],
    "counted": " 5 1\n" + TREE,
    "nexus": NEXUS,
    "phyloxml": phyloxml(),
    "ale": f"#constructor_string\n{TREE}\n#observations\n100\n#END",
    "utf-16": TREE.encode("utf-16"),
    "gzip": gzip.compress(("\ufeff" + TREE).encode()),
    "fractions": TREE.replace("90", "0.9:-1E-3").replace("70", "0.7"),
    "iq-tree": TREE.replace("90", "12.5/90").replace("70", "99/70"),
    "raxml": TREE.replace("90", ":0.06[90]").replace("70", ":0.1[70]"),
    "ensembl": TREE.replace("90", "n1[&&NHX:B=90]").replace("70", "'Gallus gallus'[&&NHX:B=70]"),
    "generax": TREE.replace(";", "n9[&&NHX:S=top:B=0.5]);"),
    "one child": TREE.replace("S1_1", "((S1_1))"),
    "notung": TREE.replace("S1_1", "(S1_1,Pan*LOST[&&NHX:S=Pan])") + "\n[&&NOTUNG-SPECIES-TREE(a,b)]",
    "suffixes": SHAPE.format("P53_Homo_sapiens", "g1@Pan", "'x y|S1'", "a.S10", "b-S10"),
    "case and spaces": SHAPE.format("'homo sapiens|123'", "PAN_1", "s1#1", "S10_1", "S10_2"),
    "species alone": SHAPE.format(*OWNERS.values()),
    "tags": SHAPE.format(*(f"{gene}[&&NHX:S={species}]" for gene, species in OWNERS.items())),
}
MAPS = {
    "tabs": "".join(f"{gene}\t{species}\n" for gene, species in OWNERS.items()),
    "swapped with a header": "species,gene\n" + "".join(f"{species},{gene}\n" for gene, species in OWNERS.items()),
    "title": "My genes\n" + "".join(f'"{gene}";"{species}"\r\n' for gene, species in OWNERS.items()),
    "other case": "".join(f"{gene.upper()}  {species.lower()}\n" for gene, species in OWNERS.items()) + "//\n",
    "lists": "Homo sapiens:v\nPan:w\nS1:x\nS10:y;z\n",
    "patterns": "v*\tHomo_sapiens\n*w\tPan\nx*\tS1\n*\tS10\n",
    "orthogroups from a spreadsheet": 'orthogroup,S10,Homo_sapiens,Pan,S1\nOG0,"y, z",v,w,x\n',
    "orthogroups": "Orthogroup\tS10\tHomo_sapiens\tPan\tS1\nOG0\ty, z\tv\t\tx\nOG1\t\t\tw\t\n",
}
ALIGNMENTS = {
    "descriptions": fasta([f"{gene} a protein" for gene in GENES[::-1]], [row.lower() for row in ROWS[::-1]]),
    "other case": fasta([gene.upper() for gene in GENES]),
    "relaxed": "5 8\n" + "".join(f"{gene}  {row}\n" for gene, row in zip(GENES, ROWS, strict=True)),
    "names on their own lines": " 5 8\n"
    + "".join(f"{g}\n{r[:2]} {r[2:5]}\n{r[5:]}\n" for g, r in zip(GENES, ROWS, strict=True)),
    "nexus": "#NEXUS\nbegin data; dimensions ntax=5 nchar=8; format datatype=protein gap=-; matrix\n"
    + "".join(f"{gene} {row}\n" for gene, row in zip(GENES, ROWS, strict=True))
    + ";end;",
}


@pytest.mark.parametrize("form", TREES)
def test_trees(read, form):
    strays = {"my trees/.DS_Store": b"\0\1", "my trees/README": "(see, this);", "my trees/run.log": "done (x, y)"}
    families = read({"my trees/F.txt": TREES[form]} | strays)
    assert list(families) == ["F"]
    assert is_the_family(families["F"])
    assert may_have_supports(next(trees_in(Path("my trees/F.txt")))[1].content)


def test_a_rare_tree_with_supports_sets_the_scale_and_a_rare_scale_is_noticed(read):
    bare = re.sub(r"\)\d+", "):0.5", TREE)
    assert not may_have_supports(bare)
    assert is_the_family(
        read({"all.nwk": 401 * bare + TREES["fractions"] + 99 * bare}, gene_trees="all.nwk")["all_402"]
    )
    families = read({"all.nwk": 401 * TREES["fractions"] + TREE}, gene_trees="all.nwk")
    assert is_the_family(families["all_1"]) and is_the_family(families["all_402"])
    assert "unlike those of most trees" in families["all_402"].notes[0]


def test_by_products_are_no_families_and_a_file_name_may_be_in_any_encoding(read):
    names = ["F.raxml.supportFBP", "F.raxml.supportTBE", "F.raxml.bestTree", "F.parstree", "F.splits.nex", "F.trprobs"]
    files = {f"my trees/{name}": TREE for name in [*names, "prot\udce9ine.nwk"]}
    families = read(files | {"my trees/F.fa.uniqueseq.phy": "", "my trees/F.fa": fasta(GENES)}, alignments="my trees")
    assert list(families) == ["F", "protéine"]
    assert families["F"].origin == "my trees/F.raxml.supportFBP and my trees/F.fa"


def test_true_trees_of_other_families_are_refused(read):
    with pytest.raises(InputError, match="'G' is not like 'F'"):
        read({"my trees/F.nwk": TREE, "truth/G.nwk": NAMELESS, "truth/H.nwk": NAMELESS}, true_trees="truth")


def test_a_file_of_many_trees_names_its_families(read):
    assert list(read({"all.txt": f"OG1: {TREE}\nOG2: {TREE}\n"}, gene_trees="all.txt")) == ["OG1", "OG2"]
    assert list(read({"all.nhx": f"{TREE}\n//\n{TREE}\n//\n"}, gene_trees="all.nhx")) == ["all_1", "all_2"]
    twice = NEXUS.replace("end;", "tree * 'a b' = (1,2); tree x=(3,4); tree x=(1,5); end;")
    assert list(read({"all.nex": twice}, gene_trees="all.nex")) == ["con_50", "a b", "x_3", "x_4"]


@pytest.mark.parametrize("form", MAPS)
@pytest.mark.parametrize("place", ["maps/F.link", "maps"])
def test_maps_of_a_genome_or_of_a_family(read, form, place):
    assert is_the_family(read({"my trees/F.nwk": NAMELESS, "maps/F.link": MAPS[form]}, gene_map=place)["F"])


@pytest.mark.parametrize(
    "text",
    [
        "# Genes, species; and more\n#gene\tspecies\n#" + MAPS["tabs"] + "#w\tS1\n",
        "#Pan,x\n" + MAPS["swapped with a header"].replace(",v", ",#v"),
    ],
)
def test_a_name_in_a_map_may_start_like_a_comment(read, text):
    assert is_the_family(read({"my trees/F.nwk": NAMELESS.replace("v", "#v"), "map": text}, gene_map="map")["F"])


@pytest.mark.parametrize("form", ALIGNMENTS)
def test_alignments(read, form):
    assert is_the_family(read({"my trees/F.nwk": TREE, "msa/F.txt": ALIGNMENTS[form]}, alignments="msa")["F"])


def test_many_alignments_in_one_file_pair_with_many_trees(read):
    files = {
        "forest.nhx": f"{TREE}\n//\n{NAMELESS}",
        "ali.fa.gz": gzip.compress(f"{fasta(GENES)}//\n{fasta(GENES)}//".encode()),
    }
    families = read(files, gene_trees="forest.nhx", alignments="ali.fa.gz")
    assert is_the_family(families["forest_1"])
    assert len(families) == 2


@pytest.mark.parametrize(("page", "word"), [("cp1252", "café–1"), ("cp1251", "гемоглобин")])
def test_code_pages(read, page, word):
    assert read({"my trees/F.nwk": TREE.replace("Pan_1", f"Pan_{word}").encode(page)})["F"].genes[1] == f"Pan_{word}"


def test_a_gene_without_a_species_fails_its_family_or_is_pruned(read):
    files = {
        "my trees/F.nwk": TREE.replace("S1_1", "(S1_1,Pann_7)"),
        "msa/F.fa": fasta([*GENES, "Pann_7"], [*ROWS, ROWS[0]]),
    }
    assert re.search(r"F\.nwk.*'Pann_7'.*nearest species is 'Pan'", read(files, alignments="msa")["F"].notes[0])
    family = read(files, alignments="msa", unknown_genes="prune")["F"]
    assert is_the_family(family)
    assert family.notes == ("genes without a species were pruned: Pann_7",)


@pytest.mark.parametrize(
    ("files", "changes", "message"),
    [
        ({"msa/F.fa": fasta(GENES) + "MK\n"}, {"alignments": "msa"}, "give them as `sequences`"),
        ({"maps/G.tsv": MAPS["tabs"]}, {"gene_map": "maps"}, "maps: holds no map for this family"),
        ({"map": "Pan_1,Pan\nPan_1,S1\nS*,S1\nH*,S1"}, {"gene_map": "map"}, "puts gene 'Pan_1' in both Pan and S1"),
        (
            {"map": "Pan_1,Pann\nS*,S1\nH*,S1"},
            {"gene_map": "map"},
            "'Pann'). By spelling, the nearest species is 'Pan'",
        ),
        ({"map": "S*,S1\nH*,S1"}, {"gene_map": "map"}, "'Pan_1' (`gene_map` does not list it)"),
        ({}, {"limits": {"genes": 4}}, "the family has 5 genes, above the limit of 4"),
        ({"my trees/F.nwk": gzip.compress(b" " * 10**6)}, {"limits": {"file_megabytes": 0.1}}, "unpacks to"),
        ({"my trees/F.nwk": "<phyloxml><clade>"}, {}, "F.nwk: is not well-formed XML"),
    ],
)
def test_faults_cost_one_family(read, files, changes, message):
    family = read({"my trees/F.nwk": TREE} | files, **changes)["F"]
    assert family.status == "failed"
    assert message in family.notes[0]


def test_an_outgroup_roots_the_species_tree_where_it_is_dated(tmp_path):
    write_files(tmp_path, {"species.nwk": "((a:1,b:1)ab:1,c:2,(d:1,e:1)de:3)top;"})
    species = read_species_tree(tmp_path / "species.nwk", ["d", "E"])
    assert format_newick(species.tree, species.names) == "(((a:1,b:1)ab:1,c:2)n1:1,(d:1,e:1)de:2)top;\n"


@pytest.mark.parametrize("trees", ["Gene_Trees/OG1_tree.txt", "Resolved_Gene_Trees/Resolved_Gene_Trees.txt"])
def test_an_orthofinder_folder(read, trees):
    genes = [f"{species}_{gene}" for gene, species in OWNERS.items()]
    files = {
        "Species_Tree/SpeciesTree_rooted.txt": SPECIES.replace("Homo_", "Homo."),
        trees: "OG1: " * trees.startswith("Resolved") + SHAPE.format(*genes),
        "Orthogroups/Orthogroups.tsv": MAPS["orthogroups"].replace("Homo_", "Homo."),
        "MultipleSequenceAlignments/OG1.fa": fasta(OWNERS),
        "MultipleSequenceAlignments/SpeciesTreeAlignment.fa": fasta(GENES),
    }
    (family,) = read(
        {f"out [1]/Results_Jan01/{name}": text for name, text in files.items()}, {"orthofinder": "out [1]"}
    ).values()
    assert is_the_family(family)
    assert family.alignment.names == genes


def test_a_families_file_of_generax_or_alerax(read):
    listing = """[FAMILIES] # two programs
        - first
        starting_gene_tree = F.nwk
        alignment = data/F.fa  # from the working directory
        mapping = F.link
        subst_model = F.bestModel
        -second
        gene_tree = sample.newick
        - third
        starting_gene_tree = __random__
        """
    files = {"families.txt": listing, "F.nwk": NAMELESS, "F.fa": fasta(OWNERS), "F.link": MAPS["lists"]}
    files |= {
        "F.bestModel": "WAG+G4m{0.5}, noname = 1-8",
        "sample.newick": 3 * TREE + SHAPE.format(*GENES[1:], GENES[0]),
    }
    config = {"species_tree": "species.nwk", "families_file": "data/families.txt"}
    first, second, third = read({f"data/{name}": text for name, text in files.items()}, config).values()
    assert is_the_family(first)
    assert first.model_name("auto") == "WAG+G4m{0.5}"
    assert normalised_rf(second.tree, first.tree) == 0
    assert set(second.tree.support[inner_edges(second.tree)]) == {75}
    assert "no tree and no alignment" in third.notes[0]
    with pytest.raises(InputError, match=r"families\.txt, line 2: unknown key 'alignement'"):
        read({"data/families.txt": "- F\nalignement = F.fa"}, config)


def test_tree_samples_lose_their_burn_in(read):
    chain = NEXUS.replace("end;", 7 * "tree gen.1 = ((1,3),2,(4,5));" + "end;")
    files = {"samples/F.nex.run1.t": chain, "samples/F.nex.run2.t": chain, "samples/G.raxml.bootstraps": 8 * TREE}
    families = read(files | {"my trees/F.nwk": TREE, "my trees/G.nwk": TREE}, tree_samples="samples")

    def distances(name, **options):
        return [
            normalised_rf(tree, families[name].tree)
            for tree in read_sample(families[name], {"sample_size": 99} | options)
        ]

    assert (distances("F"), distances("G")) == ([0.5] * 12, [0] * 8)
    assert (len(distances("F", burn_in=0)), len(distances("G", burn_in=3)), len(distances("F", sample_size=4))) == (
        16,
        5,
        4,
    )


@pytest.mark.parametrize(
    ("name", "text", "changes"),
    [
        *(("my trees/F.nwk", TREES[form], {}) for form in ("nexus", "phyloxml", "notung", "tags")),
        *(("F.fa", text, {"alignments": "F.fa"}) for text in ALIGNMENTS.values()),
        *(("map", MAPS[form], {"gene_map": "map"}) for form in ("title", "lists", "patterns", "orthogroups")),
        ("species.nwk", SPECIES, {"outgroup": "S1"}),
        ("list", "[FAMILIES]\n- F\nstarting_gene_tree = my trees/F.nwk\n", {"families_file": "list"}),
    ],
    ids=lambda value: value[:9] if isinstance(value, str) else "",
)
def test_a_damaged_file_is_read_or_refused_in_our_words(read, rng, name, text, changes):
    refused = 0
    for _ in range(60):
        data = bytearray(text.encode())
        for at in rng.integers(len(data) - 8, size=rng.integers(1, 4)):
            data[at : at + rng.integers(3)] = (
                rng.choice([*b"(),:;[]'\"<>=* \t\n09e-#\0\xff"], rng.integers(3)).astype(np.uint8).tobytes()
            )
        try:
            messages = [
                one.notes[0]
                for one in read({"my trees/F.nwk": TREE, name: bytes(data)}, **changes).values()
                if one.status != "ok"
            ]
        except InputError as error:
            messages = str(error).splitlines()
        for message in messages:
            assert "internal error" not in message
            assert re.match(r"\S.*: .+\. .+[.?]$", message, re.DOTALL)
        refused += bool(messages)
    assert refused


def test_check_says_what_it_understood_and_every_problem(read, tmp_path):
    files = {"my trees/F.nwk": TREES["fractions"], "my trees/G.nwk": "((a,b);", "my trees/H.nwk": "(x,y);"}
    write_files(tmp_path, files | {"species.nwk": "(Homo_sapiens,Pan,(S1,S10));"})
    facts, problems = check([CONFIG], "my.yaml")
    assert {"3 families: F, G, H", "gene names start with the species", "supports run from 0 to 1"} < set(facts)
    assert [problem.partition(":")[0] for problem in problems] == ["species.nwk", "G", "H"]
    assert not (tmp_path / "results").exists()
