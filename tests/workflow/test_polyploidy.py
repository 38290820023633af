"""A simulated doubling with late pairs, a hybrid and a burst, from the config to every file."""

import re

import pytest

import treemend
from running import run_workflow, write_files
from treemend.results.lineages import read_steps

SPECIES = "((((a:0.4,b:0.4)ab:0.3,c:0.7)abc:0.1,d:0.8)abcd:0.2,((e:0.2,f:0.2)ef:0.4,g:0.6)efg:0.4);"
PLANTED = [
    {"branch": "ab", "retention": 0.6, "late": 0.3, "at": 0.3},
    {"branch": "ef", "parent": "d", "retention": 0.6},
]
DESIGN = {"families": 120, "sites": 0, "rates": {"duplication": 0.1, "transfer": 0, "loss": 0.15}}
DESIGN |= {"polyploidies": PLANTED, "branch_factors": {"g": {"duplication": 6}}, "family_variation": 0.3}
NAMED = {"steps": "marginal", "label": "named", "polyploidy": [{"branch": ["a", "b"]}, {"branch": "g"}, PLANTED[1]]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("polyploidy"), {"species.nwk": SPECIES})
    config = {"species_tree": "species.nwk", "simulation": DESIGN, "model": "dl", "methods": ["marginal", NAMED]}
    return run_workflow(folder, config | {"lineage_sorting": "none", "rates_by": ["branch"]})


def test_both_events_are_found_and_the_burst_is_not(run):
    rows = {
        (row["branch"], row["parent"]): row for row in run.table("polyploidies.tsv", method="marginal", kept="true")
    }
    assert rows.keys() == {("ab", "ab"), ("ef", "d")}
    for row in rows.values():
        assert float(row["retention_low"]) - 0.05 < 0.6 < float(row["retention_high"]) + 0.05
    assert float(rows["ab", "ab"]["late_share"]) == pytest.approx(0.3, abs=0.12)
    assert re.search(r"By marginal, a polyploidy on ef \(hybrid with d, retention \d\d%\) is kept", run.printed)


def test_each_named_event_gets_an_answer(run):
    rows = run.table("polyploidies.tsv", method="named")
    assert [(row["branch"], row["kept"], bool(row["q_value"])) for row in rows] == [
        ("ef", "true", False),
        ("ab", "true", True),
        ("g", "false", True),
    ]
    assert re.search(r"By named, a polyploidy on g .* is rejected: a burst", run.printed)
    assert {row["branch"] for row in run.table("ohnologs.tsv.gz", method="named")} == {"ab", "ef"}


@pytest.mark.parametrize("subject", ["ohnolog", "subgenome"])
def test_sure_claims_are_true(run, subject):
    rows = [
        row for row in run.table("calibration.tsv", method="marginal", subject=subject) if float(row["low"]) >= 0.75
    ]
    count = sum(int(row["count"]) for row in rows)
    assert sum(int(row["count"]) * float(row["true"]) for row in rows) > 0.88 * count > 80


def test_every_file_marks_the_same_events(run):
    rows = [row for row in run.table("events.tsv", method="marginal") if row["polyploidy"]]
    xml = [step for path in run.results.glob("reconciliations/marginal/*.xml") for step in read_steps(path.read_text())]
    nhx = "".join(path.read_text() for path in run.results.glob("nhx/marginal/*"))
    assert sorted(row["polyploidy"] for row in rows) == sorted(step.polyploidy for step in xml if step.polyploidy)
    for event, tag in (("duplication", ":W="), ("transfer", ":X=")):
        assert sum(row["event"] == event for row in rows) == nhx.count(tag) > 40
    (hybrid,) = run.table("genomes.tsv", method="marginal", branch="ef")
    sent = sum(float(row["polyploid"]) for row in run.table("family_transfers.tsv.gz", method="marginal"))
    assert float(hybrid["transfers_in"]) == pytest.approx(sent, rel=0.01)
    page = (run.results / "report.html").read_text()
    for words in (">genome doubling<", "second genome<", "★ polyploidy", 'class="polyploidies"', "Rabier et al. 2014"):
        assert words in page


def test_a_wrong_name_is_found_before_the_run(tmp_path):
    write_files(tmp_path, {"species.nwk": SPECIES, "genes.nwk": "((a_1,b_1),(c_1,d_1));"})
    config = {"species_tree": "species.nwk", "gene_trees": "genes.nwk", "methods": ["marginal"]}
    run = run_workflow(tmp_path, config | {"polyploidy": [{"branch": "abx"}]}, succeeds=False)
    assert re.search(r"species.nwk: `polyploidy` names 'abx'.*Did you mean", run.printed)


def test_one_family_uses_the_events_that_it_is_given():
    family = treemend.read_family("((((((a_1,b_1),(a_2,b_2)),c_1),(d_1,(e_2,f_2))),((e_1,f_1),g_1)));", SPECIES)
    result = family.correct("marginal", model="dl", polyploidy=[{"branch": "ab", "retention": 0.5}, PLANTED[1]])
    sure = result.ohnologs.query("probability > 0.7")
    assert sorted(zip(sure.gene_a.str[0], sure.branch, strict=True)) == [
        ("a", "ab"),
        ("b", "ab"),
        ("e", "ef"),
        ("f", "ef"),
    ]
    assert sorted(result.subgenomes.query("probability > 0.7").gene) == ["e_2", "f_2"]
