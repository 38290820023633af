import math

import pytest

from running import run_workflow, write_files

FILES = {"species.nwk": "((a:0.4,b:0.4):0.6,c:1):0.3;", "genes.nwk": "(a_1,b_1); ((a_1,a_2),c_1); ((a_1,b_1),c_1);"}
CONFIG = {"species_tree": "species.nwk", "gene_trees": "genes.nwk", "root": "keep", "model": "dl"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("posterior"), FILES)
    return run_workflow(folder, CONFIG | {"posterior": {"duplication_rate": 0.6}})


def test_the_space_reaches_the_tables(run):
    row = run.row("genes_1", table="posterior.tsv")
    assert (row["reconciliations"], row["depth"], row["best_distance"]) == ("3", "2", "0")
    assert -math.inf < float(row["log_probability"]) < 0
    depths = run.table("posterior_depths.tsv", family="genes_1")
    assert depths[0]["mass"] == row["mpr_posterior"]
    assert sum(float(level["mass"]) for level in depths) == pytest.approx(1)


def test_events_orthologs_and_the_xml_have_the_same_support(run):
    posterior = float(run.row("genes_1", table="posterior.tsv")["mpr_posterior"])
    assert 0.5 < posterior < 1
    for table in ("events.tsv", "orthologs.tsv.gz"):
        assert float(run.row("genes_1", table=table)["support"]) == pytest.approx(posterior, abs=1e-6)
    assert f'confidence="{posterior:.6f}"' in (run.results / "reconciliations/none/genes_1.xml").read_text()


def test_expected_counts_and_the_fitted_rate(run):
    branches = run.table("branches.tsv")
    assert sum(float(row["expected_originations"]) for row in branches) == pytest.approx(3, abs=1e-4)
    assert sum(float(row["expected_duplications"]) for row in branches) > sum(
        int(row["duplications"]) for row in branches
    )
    (rates,) = run.table("rates.tsv")
    assert (rates["duplication_rate"], rates["families"]) == ("0.6", "3")
    assert 0.1 < float(rates["loss_rate"]) < 5
