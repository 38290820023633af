"""Annotations, completeness and names to show, as programs and people write them."""

import pytest

from running import write_files
from treemend.errors import InputError
from treemend.io.finding.annotations import Annotator
from treemend.io.formats.annotations import read_annotations
from treemend.io.formats.missing_genes import read_missing_table
from treemend.io.formats.newick import parse_newick
from treemend.io.formats.shown_names import read_shown_names
from treemend.io.species_tree import as_species_tree

TITLES = "#query\tseed_ortholog\tCOG_category\tDescription\tKEGG_ko\tKEGG_Pathway\tKEGG_Module\n"


def emapper(*rows):
    lines = "".join(
        f'{gene}\t1.x\t{letters}\tan enzyme, "putative\tko:K00001\t{pathways}\t-\n' for gene, letters, pathways in rows
    )
    return f"## emapper-2.1.12\n##\n{TITLES}{lines}## 2 queries scanned\n"


def written(tmp_path, text):
    write_files(tmp_path, {"table": text})
    return tmp_path / "table"


@pytest.mark.parametrize(
    "text",
    [
        "f1\tJ\nf2\tEH\nf3\t-\nf4\tK\n",
        'family,category\nf1,J\nf2,"E,H"\nf3,NA\nf4,K\n',
        "f1,J\nf2,E,H\nf3,\nf4,K\n",
        "f1 J\nf2 E\nf2 H\nf4 K\n",
        "My categories\n\nOrthogroup;size;COG category\nf1;3;J\nf2;4;EH\nf3;9;\nf4;2;K\n",
        '"","family","category"\n"1","f1","J"\n"2","f2","EH"\n"3","f4","K"\n',
        "category\tfamily\nJ\tf1\nEH\tf2\nK\tf4\n",
        "FAMILY\tPATHWAY\tCOG CATEGORY\nf1\tx\tJ\nf2\tx\tEH\nf4\tx\tK\n",
        "cluster\tletters\nf1\tJ\nf2\tEH\nf4\tK\n",
    ],
)
def test_plain_tables_of_cog_letters(tmp_path, text):
    terms = read_annotations(written(tmp_path, text)).terms
    found = {name: "".join(term for _, term in terms.get(name, ())) for name in ("f1", "f2", "f3", "f4")}
    assert found == {"f1": "J", "f2": "EH", "f3": "", "f4": "K"}


def test_other_terms_stay_whole_and_can_be_described(tmp_path):
    text = "gene\tclass\tdescription\na\tAMR\tResistance\nb\tRepair, and recombination;CRISPR\t\n"
    terms, descriptions = read_annotations(written(tmp_path, text))
    assert [[term for _, term in own] for own in terms.values()] == [["AMR"], ["Repair, and recombination", "CRISPR"]]
    assert descriptions == {"AMR": "Resistance"}


def test_columns_are_chosen_or_asked_for(tmp_path):
    path = written(tmp_path, emapper(("a", "EH", "ko00010,map00010")))
    assert read_annotations(path) == (
        {"a": (("COG_category", "E"), ("COG_category", "H"), ("KEGG_Pathway", "map00010"))},
        {},
    )
    assert read_annotations(path, ["KEGG_ko"]).terms == {"a": (("KEGG_ko", "K00001"),)}
    with pytest.raises(InputError, match="Did you mean 'KEGG_ko'"):
        read_annotations(path, ["KEGG_KO"])
    with pytest.raises(InputError, match="Name one in `annotation_columns`"):
        read_annotations(written(tmp_path, "family\tlifestyle\tplace\nf1\tfree\tcytosol\n"))


def test_a_family_takes_its_genes_usual_terms_from_their_own_genomes(tmp_path):
    files = {"A.faa.emapper.annotations": emapper(("g1", "J", "map1"), ("g2", "JK", "-"), ("spare", "V", "-"))}
    files |= {"B/out.emapper.annotations": emapper(("g1", "L", "-"), ("g2", "-", "-")), "A.emapper.hits": "no table"}
    write_files(tmp_path, files | {"families.tsv": "fam\tmobile\n"})
    annotator = Annotator(str(tmp_path), (), ["A", "B"])
    terms, listed = annotator.of("fam", ["A_g1", "g2", "B|g1", "g2_B", "B_g3"], [0, 0, 1, 1, 1])
    assert ([term for _, term in terms], listed) == (["J", "map1", "mobile"], 4)
    assert [rest for _, *rest in annotator.matches()] == [[3, 2, "spare"], [2, 2, ""], [1, 1, ""]]


@pytest.mark.parametrize(
    "text",
    [
        "Name\tCompleteness\tContamination\tNotes\nbin.1\t98.5\t0.4\tNone\nbin.2\t60.0\t0.0\tNone\n",
        "Bin Id\tMarker lineage\t# genomes\tCompleteness\tContamination\n"
        "bin.1\tk__B (UID2)\t54\t98.50\t0\nbin.2\troot\t9\t60.00\t1\n",
        "[2024-01-01] INFO: done\n------\n"
        "  Bin Id    Marker lineage   # genomes   Completeness   Contamination\n------\n"
        "  bin.1     k__B (UID2)      54          98.50          0.00\n"
        "  bin.2     root (UID1)      9           60.00          1.00\n------\n",
        "Input_file\tDataset\tComplete\tSingle\tDuplicated\tFragmented\tMissing\tn_markers\n"
        "bin.1.fasta\tx_odb10\t90\t90\t0\t8.5\t1.5\t255\t\t\t\nin/bin.2.fna.gz\tx_odb10\t55\t55\t0\t5\t40.0\t255\t\t\t\n",
    ],
)
@pytest.mark.parametrize("ending", ["", ".faa"])
def test_tables_of_completeness(tmp_path, text, ending):
    species = [f"bin.{number}{ending}" for number in (1, 2, 3)]
    assert read_missing_table(written(tmp_path, text), species) == ({species[0]: 0.015, species[1]: 0.4}, [])


def test_a_failed_run_of_busco_is_named_and_an_empty_genome_refused(tmp_path):
    text = "Input_file\tFragmented\tMissing\na.faa\t1\t5\nb.faa\tRun failed; check logs\n"
    shares, (warning,) = read_missing_table(written(tmp_path, text), ["a", "b"])
    assert (shares, "no result for b.faa" in warning) == ({"a": 0.05}, True)
    with pytest.raises(InputError, match="line 2: says that a lacks 100%"):
        read_missing_table(written(tmp_path, "Name\tCompleteness\tContamination\na\t0\t0\n"), ["a"])


@pytest.mark.parametrize(
    "text",
    [
        "tip\tlabel\nHS\tHomo sapiens\nHS,MM\tEuarchontoglires\nroot\tAmniota\n",
        'hs,"Homo sapiens"\n"HS, MM",Euarchontoglires\nMM|GG,Amniota\n',
        "HS Homo sapiens\nHS+MM Euarchontoglires\nroot Amniota\n",
    ],
)
def test_names_to_show(tmp_path, text):
    species = as_species_tree(parse_newick("((HS,MM)inner,GG)root;"))
    wanted = {"HS": "Homo sapiens", "inner": "Euarchontoglires", "root": "Amniota"}
    assert read_shown_names(written(tmp_path, text), species) == (wanted, [])
    assert "nearest to 'GGG' is 'GG'" in read_shown_names(written(tmp_path, "HS\tman\nGGG\then\n"), species)[1][0]
    with pytest.raises(InputError, match="calls inner both"):
        read_shown_names(written(tmp_path, "inner\ta\nHS,MM\tb\n"), species)
