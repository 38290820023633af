"""Trees with alignments, alignments alone, and pairs that do not match."""

from dataclasses import replace
from pathlib import Path

import pytest

from makers import tree_of
from running import run_workflow, write_files
from treemend.evaluate.distance import normalised_rf
from treemend.io.formats.newick_writer import format_newick

DATA = Path(__file__).parents[1] / "data"
TRUTH, PROTEIN, DNA = ((DATA / name).read_text() for name in ("gapped.nwk", "gapped_protein.fasta", "gapped_dna.fasta"))
SWAPPED = TRUTH.replace("a2", "x").replace("b1", "a2").replace("x", "b1")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, tree = tmp_path_factory.mktemp("alignments"), tree_of(TRUTH)
    files = {
        "species.nwk": "(((a,b),(c,d)),(((e,f),g),h));",
        "genes.smap": "".join(f"{species}*\t{species}\n" for species in "abcdefgh"),
        "trees/bare.nwk": format_newick(replace(tree, length=tree.length * float("nan"))),
        "trees/swapped.raxml.bestTree": SWAPPED,
        "trees/other_genes.nwk": TRUTH.replace("h2", "h3"),
        "trees/no_alignment.nwk": TRUTH,
        "alignments/ragged.fasta": PROTEIN + "MK\n",
        "alignments/pair.fasta": ">a1\nMKVLW\n>b1\nMRVLW\n",
        "alignments/dna_alone.fasta": DNA,
    }
    files |= {f"alignments/{name}.fasta": PROTEIN for name in ("bare", "swapped", "other_genes")}
    write_files(folder, files | {f"truth/{name}.nwk": TRUTH for name in ("swapped", "dna_alone")})
    inputs = {"species_tree": "species.nwk", "gene_trees": "trees", "alignments": "alignments/*.fasta"}
    return run_workflow(
        folder, inputs | {"gene_map": "genes.smap", "true_trees": "truth", "methods": ["none", "nni", "sh"]}
    )


def test_a_tree_without_lengths_or_supports_gets_them(run):
    assert normalised_rf(run.tree("bare").with_leaf_order(tree_of(TRUTH).names), tree_of(TRUTH)) == 0
    assert run.tree("bare").has_lengths
    assert not run.tree("bare").has_supports
    assert run.tree("bare", "nni").has_supports
    assert "SH-aLRT" in run.row("bare", "nni")["message"]


def test_correction_restores_the_true_tree_and_its_likelihood(run):
    assert float(run.row("swapped")["nrfd"]) > 0
    for method in ("nni", "sh"):
        row = run.row("swapped", method)
        assert row["nrfd"] == "0"
        assert float(row["log_likelihood"]) == pytest.approx(float(run.row("bare")["log_likelihood"]), abs=0.5)
    gained = float(row["log_likelihood"]) - float(run.row("swapped")["log_likelihood"])
    assert float(row["log_likelihood_lost"]) == pytest.approx(-gained, abs=0.05)


def test_the_report_names_what_was_used_and_warns_of_unlike_means(run):
    page = (run.results / "report.html").read_text(encoding="utf-8")
    assert "Missing gene trees were inferred with" in page
    assert "The substitution model was one of GTR+G4, LG+G4, with" in page
    assert all("succeeded on different families" in text for text in (page, run.printed))


def test_missing_trees_are_inferred(run):
    assert float(run.row("dna_alone")["nrfd"]) < 0.3
    assert run.row("pair", "sh")["cost"] == "0"


def test_mismatches_cost_one_family_and_name_the_genes(run):
    assert "only the tree has h3; only the alignment has h2" in run.row("other_genes")["message"]
    assert "ragged.fasta: the sequences are not aligned" in run.row("ragged")["message"]
    assert [run.row("no_alignment", method)["status"] for method in ("none", "nni", "sh")] == [
        "ok",
        "failed",
        "skipped",
    ]
    assert "no supports, and there is no alignment" in run.row("no_alignment", "nni")["message"]
