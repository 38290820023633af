import pytest

from treemend.errors import InputError
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex, affix_rule, rule_from_map, starts_with_species

INDEX = NameIndex(["HUMAN", "Homo_sapiens", "Homo", "S1", "S10"])


@pytest.mark.parametrize(
    ("genes", "expected"),
    [
        (["HUMAN_1", "S10_1", "S1_10", "S1"], [0, 4, 3, 3]),
        (["P53_HUMAN", "S1_S10", "g1@human"], [0, 4, 0]),
        (["Homo_sapiens_123", "Homo sapiens|123", "Homo_erectus_1"], [1, 1, 2]),
    ],
)
def test_species_in_gene_names(genes, expected):
    assert affix_rule(INDEX, starts_with_species(INDEX, genes)).species_of(genes, {}).tolist() == expected


def test_an_unknown_gene_is_named_with_the_nearest_species():
    with pytest.raises(InputError, match=r"'HUMAM_2', nor for 1 more.*nearest species is 'HUMAN'"):
        affix_rule(INDEX, True).species_of(["S1_1", "HUMAM_2", "S100_1"], {})
    with pytest.raises(InputError, match=r"nearest species is 'CYAA5'\. [^.]*\.$"):
        affix_rule(NameIndex(["CYAP4", "CYAA5"]), True).species_of(["CYAA6_6_PE461"], {}, prune=True)


def test_case_is_forgiven_only_where_it_is_unambiguous():
    index = NameIndex(["Ab", "aB", "Cd"])
    assert [index.find(name) for name in ("aB", "AB", "CD")] == [1, None, 2]


def test_a_species_tag_comes_first():
    assert affix_rule(INDEX, True).species_of(["S1_1", "x"], {0: "S10", 1: "Homo sapiens"}).tolist() == [4, 1]


@pytest.mark.parametrize(
    "text",
    [
        "g1\tS1\ng2\tS1\nh:1\tS10\n",
        "species,gene\nS1,g1\nS1,g2\n\nS10,h:1\n",
        '"g1";"S1"\n"g2";"S1"\n"h:1";"S10"\n',
        "# genes\ng1   S1\ng2 S1\nh:1 S10\n",
        "S1:g1;g2\nS10:h:1\n",
        "g*\tS1\n*1\tS10\n",
        "gene,protein,species,note\ng1,p1,S1,*\ng2,,S1,\nh:1,p3,S10,\nk,p4,elsewhere,x\n",
        "g1\tS1\t\ng2\tS1\tactin, beta\nh:1\tS10\tkinase\n",
    ],
)
def test_gene_maps(tmp_path, text):
    (tmp_path / "map").write_text(text)
    rule = rule_from_map(INDEX, read_gene_map(tmp_path / "map", INDEX))
    assert rule.species_of(["g1", "g2", "h:1"], {}).tolist() == [3, 3, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("g1 S1\ng2 S1 x\n", "line 2: has 3 columns"),
        ("g1\tX\n", "no species"),
        ("gene,best hit,species\ng1,S10,S1\n", "species in column 2, column 3"),
        ("g1,S1,elsewhere\ng2,elsewhere,S10\n", "species in column 2, column 3"),
        ("S1\tg1\tg2\n", "species in column 1"),
    ],
)
def test_gene_map_refusals(tmp_path, text, cause):
    (tmp_path / "map").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_gene_map(tmp_path / "map", INDEX)
