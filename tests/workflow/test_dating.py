"""The species tree is dated from the families, and the run goes on under those dates."""

import re
from itertools import combinations

import numpy as np
import pytest
from Bio import Phylo

from running import ROOT, run_workflow, write_files
from treemend.io.species_tree import format_species_tree, read_species_tree
from treemend.simulate.yule import yule_tree

SPECIES = yule_tree(10, np.random.default_rng(7))
TRUTH = dict(zip(SPECIES.names, SPECIES.ages / SPECIES.ages[-1], strict=True))
DESIGN = {"families": 80, "sites": 0, "clock_variation": 0.25, "rate_variation": 0.3, "unsampled_species": 10}
CONFIG = {"species_tree": "species.nwk", "simulation": DESIGN | {"rates": {"transfer": 0.6, "loss": 0.6}}}
CONFIG |= {"methods": ["none", {"steps": "none", "label": "undated", "model": "dtl"}], "species_dating": {}}
CONFIG |= {"outputs": ["tables", "report"]}


def dated(folder, **changes):
    write_files(folder, {"species.nwk": format_species_tree(SPECIES)})
    return run_workflow(folder, CONFIG | changes)


def ages_of(run):
    return {
        row["node"]: [float(row[name]) for name in ("age_low", "age", "age_high")]
        for row in run.table("species_ages.tsv")
    }


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return dated(tmp_path_factory.mktemp("dating"))


def test_the_ages_are_near_the_truth_and_the_run_goes_on_under_them(run):
    ages = ages_of(run)
    assert np.mean([abs(age - TRUTH[node]) for node, (_, age, _) in ages.items()]) < 0.05
    written = read_species_tree(run.results / "species_tree.nwk", (), False)
    assert dict(zip(written.names[10:], written.ages[10:], strict=True)) == pytest.approx(
        {node: own[1] for node, own in ages.items()}, abs=1e-5
    )
    assert [method["model"] for method in run.record()["config"]["methods"]] == ["dtl-dated", "dtl"]
    assert "little evidence" not in run.printed


def test_eight_intervals_in_nine_hold_the_truth(run, tmp_path):
    """Over several runs, since the errors of one go together."""
    more = [dated(tmp_path, name=f"seed{seed}", seed=seed, outputs=["tables"], methods=["none"]) for seed in (2, 3)]
    held = [low <= TRUTH[node] <= high for one in (run, *more) for node, (low, _, high) in ages_of(one).items()]
    assert len(held) == 27 and sum(held) >= 24


def test_the_listed_orders_are_true_and_none_follows_from_another(run):
    rows = run.table("species_order.tsv")
    assert len(rows) >= 3
    assert all(TRUTH[row["older"]] > TRUTH[row["younger"]] for row in rows)
    assert sum(float(row["transfers_for"]) for row in rows) > 3 * sum(float(row["transfers_against"]) for row in rows)
    pairs = [[SPECIES.names.index(row[side]) for side in ("older", "younger")] for row in rows]
    for (a, b), (c, d) in combinations(pairs, 2):
        assert (SPECIES.lca[a, c], SPECIES.lca[b, d]) not in ((a, d), (c, b))


def test_the_nexus_file_has_the_intervals(run):
    tree, found = Phylo.read(run.results / "species_ages.nex", "nexus"), {}
    for clade in tree.get_nonterminals():
        label, *numbers = re.search(r'label="(.*)",height=(.*),height_95%_HPD={(.*),(.*)}', clade.comment).groups()
        found[label] = sorted(map(float, numbers))
        assert clade.distance(clade.get_terminals()[0]) == pytest.approx(found[label][1], abs=1e-5)
    assert found == ages_of(run)


def test_known_ages_set_the_scale_and_contradicted_ones_are_flagged(run, tmp_path):
    first, last = next((row["older"], row["younger"]) for row in run.table("species_order.tsv"))
    scaled = dated(tmp_path, species_dating={"ages": [{"clade": SPECIES.names[-1], "age": 300}]}, batch_size=30)
    for node, own in ages_of(scaled).items():
        assert own == pytest.approx(300 * np.array(ages_of(run)[node]), abs=15)
    assert "contradict" not in scaled.printed
    wrong = dated(tmp_path, species_dating={"ages": [{"clade": first, "max": 50}, {"clade": last, "min": 100}]})
    assert ages_of(wrong)[first][2] <= 50 < 100 <= ages_of(wrong)[last][0]
    assert {row["node"]: row["conflicts_with"] for row in wrong.table("species_ages.tsv") if row["conflicts_with"]} == {
        first: last,
        last: first,
    }
    assert f"contradict the age given for {first}" in (wrong.results / "report.html").read_text()


def test_shapes_alone_without_transfers_give_wide_intervals_and_a_warning(tmp_path):
    write_files(
        tmp_path, {"species.nwk": "(((A,B),C),(D,E));", "trees.nwk": "(((A_1,B_1),C_1),(D_1,E_1));\n(A_2,B_2);\n"}
    )
    config = {"species_tree": "species.nwk", "gene_trees": "trees.nwk", "model": "dl", "species_dating": {}}
    run = run_workflow(tmp_path, config)
    assert "little evidence for the dates" in (run.results / "report.html").read_text()
    assert (run.table("species_evidence.tsv"), run.table("species_order.tsv")) == ([], [])
    refused = run_workflow(
        tmp_path, config | {"species_dating": {"ages": [{"clade": ["A", "B"], "min": 1}]}}, succeeds=False
    )
    assert "has no `max` and no `age`" in refused.printed


@pytest.mark.slow
def test_one_run_goes_from_alignments_alone_to_dated_histories(tmp_path):
    folder = ROOT / "resources/tutorial/alignments"
    genes = {gene for path in folder.iterdir() for gene in re.findall(r">(\S+)", path.read_text())}
    write_files(tmp_path, {"map.tsv": "".join(f"{gene}\t{gene.split('_')[0]}\n" for gene in sorted(genes))})
    config = {"alignments": str(folder), "gene_map": "map.tsv", "species_search": {"by": "likelihood"}}
    run = run_workflow(tmp_path, config | {"species_rooting": {}, "species_dating": {}, "methods": ["joint"]})
    assert read_species_tree(run.results / "species_tree.nwk", (), False).is_dated
    assert run.table("species_evidence.tsv")[0] == {"evidence": "gene lengths", "amount": "6"}
    assert {row["status"] for row in run.table("families.tsv")} == {"ok"}
    assert run.record()["config"]["methods"][0]["model"] == "dtl-dated"
