"""The probabilistic methods and amalgamation on one small simulation, written out as a user's files."""

import gzip
from collections import Counter, defaultdict

import numpy as np
import pytest

from makers import species_tree_of, tree_of
from running import run_workflow, write_files
from treemend.io.formats.alignment import format_fasta
from treemend.io.formats.newick_writer import format_newick
from treemend.io.species_tree import format_species_tree
from treemend.reconcile.contents import COUNTS
from treemend.sequences.model_names import parse_model
from treemend.simulate.families import Rates, simulate_family, with_substitution_lengths
from treemend.simulate.sequences import simulate_sequences
from treemend.simulate.yule import yule_tree
from treemend.trees.splits import inner_edges

CONFIG = {
    "species_tree": "species.nwk",
    "alignments": "alignments",
    "true_trees": "truth",
    "inference": {"engine": "veryfasttree", "bootstraps": 5},
    "batch_size": 20,
    "outputs": ["tables", "trees", "orthologs", "samples", "report"],
    "methods": [
        "joint",
        "amalgamate",
        "marginal",
        {
            "steps": "joint",
            "label": "fixed",
            "model": "dtl-dated",
            "rates": {"loss": 0.25},
            "missing_genes": "missing.csv",
        },
    ],
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    rng, files = np.random.default_rng(3), {"missing.csv": "species,missing_fraction\nS01,0.5\n"}
    species = yule_tree(10, rng)
    for number, (fewest, most) in enumerate([(8, 25)] * 12 + [(1, 1), (2, 2), (3, 3)]):
        truth = with_substitution_lengths(
            simulate_family(species, Rates(0.3, 0.3, 0.5), fewest, most, rng).tree, 0.6, 0.4, rng
        )
        files[f"truth/f{number}.nwk"] = format_newick(truth)
        files[f"alignments/f{number}.fa"] = format_fasta(simulate_sequences(truth, parse_model("HKY+G4"), 150, rng))
    write_files(folder := tmp_path_factory.mktemp("joint"), files | {"species.nwk": format_species_tree(species)})
    return run_workflow(folder, CONFIG)


def test_every_family_succeeds_and_the_trees_improve(run):
    for row in run.table("methods.tsv"):
        assert row["ok"] == "15"
        assert float(row["nrfd"]) < (0.95 if row["method"] in ("amalgamate", "marginal") else 0.7) * float(
            row["input_nrfd"]
        )


def test_branches_and_events_have_supports(run):
    tree = run.tree("f0", "joint")
    assert (tree.support[inner_edges(tree)] >= 0).all()
    supports = [float(row["support"]) for row in run.table("events.tsv", method="joint")]
    assert 0 <= min(supports) < 0.9 < max(supports) <= 1
    for row in run.table("families.tsv", method="joint"):
        assert float(row["cost"]) == 2 * int(row["duplications"]) + 3 * int(row["transfers"]) + int(row["losses"])
    assert {row["subject"] for row in run.table("calibration.tsv", method="joint")} == {"branch"}


def test_the_rates_are_written_and_a_fixed_one_stays(run):
    *fitted, fixed = run.table("rates.tsv")
    assert all(0.1 < float(row[f"{event}_rate"]) < 1 for event in ("duplication", "transfer", "loss") for row in fitted)
    assert (fixed["method"], fixed["loss_rate"]) == ("fixed", "0.25")
    assert run.record()["config"]["methods"][3]["missing_genes"] == {"S01": 0.5}


def test_doubt_about_the_tree_lowers_the_supports(run):
    rows = run.table("events.tsv", method="joint")
    assert total(rows, "support") < 0.98 * total(rows, "support_given_tree")
    assert run.table("alternatives.tsv", method="joint", node="", support_given_tree="0")
    assert all(row["support"] == row["support_given_tree"] for row in run.table("events.tsv", method="amalgamate"))


def total(rows, column):
    return sum(float(row[column]) for row in rows)


@pytest.mark.parametrize("method", ["joint", "marginal", "amalgamate"])
def test_every_ancestor_has_the_genes_that_it_inherited_and_gained_less_those_it_lost(run, method):
    species = species_tree_of((run.results / "species_tree.nwk").read_text())
    above = dict(zip(species.names, [*(species.names[at] for at in species.tree.parent[:-1]), None], strict=True))
    contents = run.table("contents.tsv.gz", method=method)
    for wide in run.table(f"ancestors/{method}.tsv.gz"):
        family = wide.pop("family")
        own = defaultdict(Counter)
        for row in (row for row in contents if row["family"] == family):
            own[row["branch"]].update({name: float(row[name]) for name in COUNTS})
        for branch, presence in wide.items():
            gained = own[branch]["duplications"] + own[branch]["transfers_in"] + own[branch]["originations"]
            expected = own[above[branch]]["copies"] + gained - own[branch]["losses"]
            assert own[branch]["copies"] == pytest.approx(expected, abs=2e-3)
            assert float(presence) == own[branch]["presence"] <= min(1, own[branch]["copies"])
        assert sum(own[name]["copies"] for name in species.tree.names) == pytest.approx(run.tree(family, method).leaves)
    transfers, genomes = run.table("family_transfers.tsv.gz", method=method), run.table("genomes.tsv", method=method)
    assert total(transfers, "transfers") == pytest.approx(total(contents, "transfers_in"), abs=0.05)
    assert total(genomes, "families") == pytest.approx(total(contents, "presence"), abs=0.05)


def test_sampled_histories_are_written(run):
    trees = gzip.decompress((run.results / "samples/marginal/f0.nhx.gz").read_bytes()).decode().splitlines()
    assert len(trees) == 100 > 1 < len(set(trees))
    assert all(sorted(tree_of(text).names) == sorted(run.tree("f0", "marginal").names) for text in trees)


def test_the_report_shows_the_genomes_and_cites_marginal(run):
    page = (run.results / "report.html").read_text(encoding="utf-8")
    (root,) = run.table("genomes.tsv", method="joint", branch="n1")
    assert f"n1: {float(root['copies']):,.1f} genes" in page
    assert "Szöllősi et al. 2013. Efficient" in page
