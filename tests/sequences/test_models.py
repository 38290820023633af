"""Models by name. The figures in iqtree.json are IQ-TREE's on our own alignments: see `record_iqtree.py`."""

import json

import pytest

from makers import tree_of
from sequences.test_likelihood import DATA, our_sites
from treemend.errors import InputError
from treemend.io.formats.alignment import parse_alignment
from treemend.sequences.catalogue import PROTEIN_MATRICES
from treemend.sequences.fit import fit_model
from treemend.sequences.model_names import implemented, model_for, parse_model
from treemend.sequences.spelling import for_raxml

RECORDED = json.loads((DATA / "recorded/iqtree.json").read_text())


def family(name):
    kind, tree = (
        "dna" if len(parse_model(name).alphabet) == 4 else "protein",
        tree_of((DATA / "gapped.nwk").read_text()),
    )
    return parse_alignment((DATA / f"gapped_{kind}.fasta").read_text()).with_row_order(tree.names), tree


@pytest.mark.parametrize("name", RECORDED["sites"])
def test_site_likelihoods_are_iq_trees(name):
    (alignment, tree), expected = family(name), RECORDED["sites"][name]
    assert our_sites(alignment, parse_model(name), tree)[: len(expected)] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("name", RECORDED["fitted"])
def test_fits_are_as_good_as_iq_trees(name):
    alignment, tree = family(name)
    assert -0.15 < fit_model(alignment, parse_model(name), tree).log_likelihood - RECORDED["fitted"][name] < 1.5


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("TrNef{1/2/3}", "TNe{2,3}"),
        ("TPM1uf{1/2/3}+FU{1/2/3/4}", "K81u{2,3}+F{0.1,0.2,0.3,0.4}"),
        ("HKY85{1/4}+FE", "k2p{4}"),
        ("GTR{1/4/1/1/4/1}+FQ", "K80{1/4/1/1/4/1}"),
        ("JTT-DCMUT+R2{0.5/3}{0.8/0.2}", "JTTDCMut+R2{0.8,0.5,0.2,3}"),
        (f"PROTGTR{{{PROTEIN_MATRICES['WAG']}}}+G4m{{2}}", "WAG+G{2}"),
    ],
)
def test_other_spellings_and_that_for_raxml_ng(tmp_path, name, other):
    expected = parse_model(name)
    for model in map(parse_model, (other, for_raxml(other, tmp_path), for_raxml(name, tmp_path))):
        assert model.transition(0.3) == pytest.approx(expected.transition(0.3))
        assert (*model.rates, *model.shares) == pytest.approx((*expected.rates, *expected.shares))


@pytest.mark.parametrize(
    ("name", "spelled"),
    [
        ("lg+f+g+i", "LG+FC+I+G4"),
        ("JC+R2M+IO{0.1}", "F81+FE+I{0.1}+R2"),
        ("HKY+F{1,2,3,4}+G{ 0.5 }", "HKY+FU{0.1/0.2/0.3/0.4}+G4{0.5}"),
        ("HKY{1/2/3/4/5/6}", "GTR{1/2/3/4/5/6}+FO"),
    ],
)
def test_names_that_raxml_ng_would_refuse_or_misread(tmp_path, name, spelled):
    assert for_raxml(name, tmp_path) == spelled


def test_raxml_ng_gets_a_users_matrix_as_bare_numbers_whose_frequencies_add_up_to_one(tmp_path):
    (tmp_path / "own.dat").write_text("2 " * 190 + "5 " * 20 + "\nIn percent")
    assert for_raxml(f"PROTGTR{{{tmp_path}/own.dat}}", tmp_path).startswith(f"PROTGTR{{{tmp_path}/matrix}}")
    assert (tmp_path / "matrix").read_text().split() == ["2"] * 190 + ["0.05"] * 20


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("LG+C20+F+G", "LG+F+G"),
        ("LG+C60", "LG+G4"),
        ("LG4X", "LG+R4"),
        ("C10", "LG+G4"),
        ("NQ.plant+R3", "Q.PLANT+R3"),
        ("GTR+ASC_LEWIS+GA", "GTR+G"),
        ("RY3.3b+IC", "GTR+I"),
        ("GTR+FO*H4", "GTR+FO+G4"),
        ("LG+FMIX{a,b{1,2}}+G4", "LG+G4"),
        ("Q.pfam+F+I+I+R4", "Q.pfam+F+I+I+R4"),
    ],
)
def test_the_nearest_model_stands_in(name, nearest):
    assert implemented(name) == nearest
    assert parse_model(name).categories == parse_model(nearest).categories


@pytest.mark.parametrize("name", ["DAYHOF", "LG+X", "LG+", "GTR{1/2}", "LG+G4{-1}", "LG+I{1}", "LG+R2{1}", "LG{1}", ""])
def test_unknown_models_are_refused(name):
    with pytest.raises(InputError, match="is not known"):
        parse_model(name)


def test_auto_and_the_wrong_kind_of_model():
    assert [model_for("auto", is_dna).matrix for is_dna in (True, False)] == ["GTR", "LG"]
    with pytest.raises(InputError, match="the sequences are DNA"):
        model_for("LG+G4", is_dna=True)
