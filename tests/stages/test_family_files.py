"""Which files make a family, and what it is called."""

import pytest

from running import write_files
from stages.one_family import CONFIG, GENES, SHAPE, SPECIES, fasta, is_the_family
from treemend.cli.check import check
from treemend.errors import InputError

ONLY_SPECIES = {"species_tree": "species.nwk"}
SINGLE_COPY = "((Homo_sapiens,Pan),S1,S10);"


def genes(family):
    return [f"{gene}{family}" for gene in GENES]


def tree(family):
    return SHAPE.format(*genes(family))


def bare(family):
    return tree(family).replace("90", "").replace("70", "")


def both(forms):
    """Files for two families. In their names, @ stands for the family."""
    return {name.replace("@", family): form(family) for family in ("OG1", "OG2") for name, form in forms.items()}


def sequences(family):
    return fasta(genes(family))


def bootstraps(family):
    return f"{bare(family)}\n" * 3


@pytest.mark.parametrize(
    "forms",
    [
        {"my trees/@/tree.nwk": tree, "my trees/@/notes.log": str},
        {"my trees/@/raxml/out.raxml.support": tree, "my trees/@/raxml/out.raxml.bestTree": bare},
        {
            "my trees/RAxML_bestTree.@": bare,
            "my trees/RAxML_bipartitions.@": tree,
            "my trees/RAxML_bootstrap.@": bootstraps,
        },
        {"my trees/RAxML_result.@.RUN.0": bare, "my trees/RAxML_bipartitions.@": tree},
        {"my trees/@.raxml.bestTree": bare, "my trees/@.raxml.supportSH": tree},
        {"my trees/@.raxml.supportEBG": tree},
        {"my trees/@.treefile": tree, "my trees/@.cf.tree": tree, "my trees/@.cf.branch": tree},
        {"my trees/@.treefile": tree, "my trees/@.treefile.rooted": tree, "my trees/@.boot.nwk": bootstraps},
        {"my trees/@_fasttree.nwk": tree, "my trees/@_bionj.nwk": bare},
        {"my trees/@.nwk": tree, "my trees/@.anything.nwk": bare},
        {"my trees/RAxML_bipartitions.@": tree} | {f"my trees/RAxML_result.@.RUN.{n}": bare for n in range(20)},
        {
            "my trees/@.nwk": tree,
            "my trees/@.phy_phyml_boot_trees.txt": bootstraps,
            "my trees/@_chain1.treelist": bootstraps,
        },
        {"my trees/@.nwk": tree, "my trees/all.txt": lambda _: tree("OG1") + tree("OG2")},
    ],
)
def test_a_family_has_one_tree_and_it_is_the_one_with_supports(read, forms):
    families = read(both(forms))
    assert list(families) == ["OG1", "OG2"]
    for family in families.values():
        is_the_family(family)


@pytest.mark.parametrize(
    ("trees", "alignments", "names"),
    [
        ("@.treefile", "@_aligned.fasta", ["OG1", "OG2"]),
        ("RAxML_bestTree.@", "@.fa", ["OG1", "OG2"]),
        ("@.fasta.clipkit.treefile", "@.fasta.clipkit", ["OG1.fasta.clipkit", "OG2.fasta.clipkit"]),
        ("@-final.nwk", "@.cds.gb.fa", ["OG1-final", "OG2-final"]),
        ("@.phy_phyml_tree.txt", "@.fa", ["OG1", "OG2"]),
        ("@_trimmed.raxml.support", "@_trimmed.fa", ["OG1_trimmed", "OG2_trimmed"]),
        ("ml_@.nwk", "@.fa", ["OG1", "OG2"]),
        ("x@.nwk", "y@.fa", ["xOG1", "xOG2"]),
        ("@/tree.nwk", "@/genes.fa", ["OG1", "OG2"]),
    ],
)
def test_trees_find_their_alignments(read, trees, alignments, names):
    families = read(both({f"my trees/{trees}": tree, f"aligned/{alignments}": sequences}), alignments="aligned")
    assert list(families) == names
    for family in families.values():
        is_the_family(family)
        assert family.alignment


@pytest.mark.parametrize(
    "files",
    [
        {"RAxML_bestTree.OG1": tree("a"), "OG2_rooted.nwk": tree("b"), "OG3.cf.tree": tree("c")},
        {"actin.nwk": SINGLE_COPY, "actin_like.nwk": SINGLE_COPY, "kinase.nwk": SINGLE_COPY},
        {"low_10.nwk": tree("a"), "high_10.nwk": tree("a"), "low_11.nwk": tree("a")},
        {"OG1.nwk": tree("a"), "OG1.1.nwk": tree("a")},
        {"Hsp.nwk": SINGLE_COPY, "Hsp.A.nwk": SINGLE_COPY, "actin.nwk": SINGLE_COPY, "muscle_actin.nwk": SINGLE_COPY},
        {"OG1.nwk": tree("a"), "OG1_rooted.nwk": tree("b")},
    ],
)
def test_families_that_stand_alone_keep_their_names(read, files):
    families = read({f"my trees/{name}": text for name, text in files.items()})
    assert set(families) == {name.removesuffix(".nwk").removesuffix(".tree") for name in files}


def test_genes_that_all_families_have_pair_nothing(read):
    aligned = fasta(["Homo_sapiens", "Pan", "S1", "S10"], ["MK"] * 4)
    files = {"my trees/a.nwk": SINGLE_COPY, "my trees/b.nwk": SINGLE_COPY, "al/a.fa": aligned, "al/c.fa": aligned}
    assert list(read(files, alignments="al")) == ["a", "b", "c"]
    assert list(read({}, alignments="al/c.fa")) == ["a", "b", "c"]


def test_the_species_tree_is_no_family_and_raw_sequences_no_alignment(read):
    raw = {
        "my trees/@/@_proteins.fa": lambda family: sequences(family).replace("-", ""),
        "my trees/species.nwk": lambda _: SPECIES,
    }
    files = both({"my trees/@/@.treefile": tree, "my trees/@/@_aln.fa": sequences} | raw)
    families = read(files, species_tree="my trees/species.nwk", alignments="my trees")
    assert list(families) == ["OG1", "OG2"]
    is_the_family(families["OG1"])


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("s", ["s/@_chain1.treelist", "s/@_chain2.treelist"]),
        ("s", ["s/@_1.treelist", "s/@_2.treelist"]),
        ("s", ["s/@a.treelist", "s/@b.treelist"]),
        ("s", ["s/@.A.trees", "s/@.B.trees"]),
        ("s", ["s/@/chain1.treelist", "s/@/chain2.treelist"]),
        ("s/*/*.t", ["s/run1/@.t", "s/run2/@.t"]),
        ("s/*/*.t", ["s/first/@.t", "s/second/@.t"]),
        ("s/*/*/x.t", ["s/@/run1/x.t", "s/@/run2/x.t"]),
    ],
)
def test_chains_are_pooled(read, pattern, names):
    families = read(both(dict.fromkeys(names, bootstraps)), ONLY_SPECIES, tree_samples=pattern)
    assert {name: len(family.sample) for name, family in families.items()} == {"OG1": 6, "OG2": 6}


@pytest.mark.parametrize("names", [["sample.trees"], ["T1.raxml.bootstraps"], ["c1.treelist", "c2.treelist"]])
def test_samples_in_folders_are_kept_apart_though_their_genes_are_named_alike(read, names):
    families = read(both({f"s/@/{name}": lambda _: SINGLE_COPY for name in names}), ONLY_SPECIES, tree_samples="s/*/*")
    assert {name: len(family.sample) for name, family in families.items()} == {"OG1": len(names), "OG2": len(names)}


def test_maps_are_paired_by_a_part_of_their_names(read):
    owners = "v Homo_sapiens\nw Pan\nx S1\ny S10\nz S10\n"
    files = both({"my trees/@.nwk": lambda _: SHAPE.format(*"vwxyz"), "maps/genes_of_@.tsv": lambda _: owners})
    for family in read(files, gene_map="maps").values():
        is_the_family(family)


def test_check_shows_the_pairs_and_what_is_left_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = both({"my trees/@.treefile": tree, "my trees/@.contree": tree, "al/@_aligned.fa": sequences})
    write_files(tmp_path, files | {"species.nwk": SPECIES})
    facts, problems = check([CONFIG | {"alignments": "al"}], "config")
    assert "  OG2 is made of my trees/OG2.treefile + al/OG2_aligned.fa" in facts
    assert "2 files are left over: my trees/OG1.contree, my trees/OG2.contree" in facts
    assert not problems


def test_small_orthogroups_and_unassigned_genes_are_families(read):
    head = "Orthogroup\tHomo_sapiens\tPan\tS1\tS10\n"
    files = {
        "OF/Species_Tree/SpeciesTree_rooted.txt": SPECIES,
        "OF/Gene_Trees/OG0_tree.txt": tree(""),
        "OF/Orthogroups/Orthogroups.tsv": f"{head}OG0\t1\t1\t1\t1, 2\nOG1\t\ta:1, b\t\tc\nOG2\tp, q, r, s\t\t\t\n",
        "OF/Orthogroups/Orthogroups_UnassignedGenes.tsv": f"{head}OG3\t\t\td\t\n",
    }
    families = read(files, {"orthofinder": "OF"})
    assert {name: one.species.tolist() for name, one in families.items()} == {
        "OG0": [0, 1, 2, 3, 3],
        "OG1": [1, 1, 3],
        "OG3": [2],
    }
    assert families["OG1"].genes == ["Pan_a:1", "Pan_b", "S10_c"]
    assert any("will lack these groups" in fact and ": OG2." in fact for fact in check([{"orthofinder": "OF"}], "")[0])
    own_map = {"map.tsv": "".join(f"{gene}\t{gene.rpartition('_')[0]}\n" for gene in GENES)}
    assert {one.status for one in read(own_map, {"orthofinder": "OF"}, gene_map="map.tsv").values()} == {"ok"}
    assert list(read({}, {"orthofinder": "OF"}, gene_trees="OF/Gene_Trees/*0_tree.txt")) == ["OG0"]


def test_a_sample_that_is_given_as_gene_trees_gets_a_hint(read):
    read({"OG1.trees": bootstraps("a") * 4}, gene_trees="OG1.trees")
    assert any("give it as `tree_samples`" in fact for fact in check([CONFIG | {"gene_trees": "OG1.trees"}], "")[0])


@pytest.mark.parametrize(
    ("key", "value", "right"),
    [
        ("gene_trees", "al/F.fa", "alignments"),
        ("gene_trees", "al", "alignments"),
        ("gene_trees", "families.txt", "families_file"),
        ("gene_trees", "map.tsv", "gene_map"),
        ("gene_trees", "boot", "tree_samples"),
        ("gene_trees", "boot/F.ufboot", "tree_samples"),
        ("gene_trees", "F.nex", "alignments"),
        ("gene_trees", "OF", "orthofinder"),
        ("alignments", "my trees/*.nwk", "gene_trees"),
        ("alignments", "boot/F.ufboot", "tree_samples"),
        ("tree_samples", "F.phy", "alignments"),
        ("species_tree", "al/F.fa", "alignments"),
        ("gene_map", "my trees/F.nwk", "gene_trees"),
        ("families_file", "map.tsv", "gene_map"),
    ],
)
def test_the_wrong_file_is_refused_with_its_key(read, key, value, right):
    files = {"my trees/F.nwk": tree(""), "al/F.fa": sequences(""), "boot/F.ufboot": bootstraps("")}
    files |= {"families.txt": "[FAMILIES]\n- F\n", "map.tsv": "a\tPan\nb\tS1\nc\tS1\n"}
    files |= {"F.phy": " 2 12\na ACGTACGTACGT\nb ACGTACGTACGT\n", "OF/Orthogroups/Orthogroups.tsv": ""}
    files |= {"F.nex": "#NEXUS\nbegin data; matrix a ACGT; end;\n"}
    with pytest.raises(InputError, match=f"{value.partition('/')[0]}.*Give it as `{right}`"):
        read(files, **{key: value})
