from io import StringIO
from pathlib import Path
from xml.etree import ElementTree

import pytest
from Bio import Phylo

import treemend

DATA = Path(__file__).parents[1] / "data"
SPECIES, GENES = "(((A,B)AB,C)ABC,(D,E)DE)top;", "((((A_1,E_2)100,B_1)100,C_1)100,(D_1,E_1)100);"


def test_only_the_interface_is_exported():
    assert [name for name in dir(treemend) if not name.startswith("_")] == treemend.__all__
    assert all(getattr(treemend, name).__doc__ for name in treemend.__all__)


@pytest.mark.parametrize("form", [str, lambda text: Phylo.read(StringIO(text), "newick")])
def test_events_of_newick_and_of_biopython_trees(form):
    result = treemend.read_family(form(GENES), form(SPECIES)).reconcile(costs={"transfer": 2.5})
    (transfer,) = result.events.query("event == 'transfer'").itertuples()
    assert (transfer.species, transfer.recipient, transfer.transferred, transfer.support) == ("A", "E", "E_2", 1)
    assert result.summary["cost"] == 2.5
    assert result.to_biopython().count_terminals() == 6
    assert {"A_1", "B_1"} in [{row.gene_a, row.gene_b} for row in result.orthologs.itertuples()]


def test_correcting_and_drawing(tmp_path):
    family = treemend.read_family(
        "(((a,c)30,b)90,(d,e)100);", SPECIES, gene_map=dict(zip("abcde", "ABCDE", strict=True))
    )
    result = family.correct()
    assert (family.genes["c"], result.summary["cost"], result.summary["changed_edges"]) == ("C", 0, 1)
    for name in ("tree.svg", "tree.pdf"):
        result.draw(tmp_path / name)
    assert "changed by correction" in [
        title.text for title in ElementTree.parse(tmp_path / "tree.svg").findall(".//{*}title")
    ]
    assert (tmp_path / "tree.pdf").read_bytes().startswith(b"%PDF")


def test_with_an_alignment_joint_is_the_default():
    gene_map = {f"{species}*": species for species in "abcdefgh"}
    species = treemend.read_species_tree("((a,b),(c,d),(((e,f),g),h));", outgroup=["e", "f", "g", "h"])
    family = treemend.read_family(
        DATA / "gapped.nwk", species, alignment=DATA / "gapped_protein.fasta", gene_map=gene_map
    )
    summary = family.correct().summary
    assert (summary["family"], summary["method"]) == ("gapped", "joint")
    assert 0 < summary["root_support"] <= 1


def test_a_sample_gives_events_averaged_over_its_trees(tmp_path):
    (sample := tmp_path / "f.ufboot").write_text("((A_1,C_1),B_1,(D_1,E_1));\n((A_1,E_1),C_1,(D_1,B_1));\n")
    result = treemend.read_family(None, SPECIES, tree_sample=sample).correct("marginal")
    contents = result.contents.set_index("branch")
    assert contents.presence[list("ABCDE")].tolist() == [1] * 5
    assert contents.originations.sum() == pytest.approx(1, abs=0.01)
    assert result.transfers.transfers.sum() == pytest.approx(contents.transfers_in.sum(), abs=0.01)
    assert len(result.samples) == 100
    assert sorted(result.orthogroups.query("level == 'top'").gene) == [f"{name}_1" for name in "ABCDE"]
    assert 0.05 <= result.alternatives.support.min() <= result.alternatives.support.max() < 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: treemend.read_family("(A_1,Z_1);", SPECIES), "no species found for gene 'Z_1'"),
        (lambda: treemend.read_family(GENES, SPECIES, alignments="x.fa"), "unknown key `alignments`"),
        (lambda: treemend.read_family("absent.nwk", SPECIES), "absent.nwk: cannot be read"),
        (lambda: treemend.read_family(GENES, SPECIES).correct("sh"), "needs an alignment"),
        (lambda: treemend.read_family(GENES, SPECIES).reconcile(modle="dl"), "Did you mean `model`"),
        (lambda: treemend.read_family(GENES, SPECIES).reconcile(model="dtl-dated"), "not dated"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(treemend.InputError, match=message):
        call()
