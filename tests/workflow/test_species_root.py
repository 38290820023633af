"""The species tree and its root by likelihood, from simulated gene trees."""

import numpy as np
import pytest

from browser import CHROMIUM, evaluate
from makers import species_tree_of, tree_of
from running import run_workflow, write_files
from treemend.io.formats.newick_writer import format_newick
from treemend.simulate.families import Rates, simulate_family

TRUTH = "(((a:.4,b:.4)ab:.3,c:.7)ac:.3,((d:.3,e:.3)de:.4,f:.7)df:.3);"
UNROOTED = "(a:.4,b:.4,(c:.7,((d:.3,e:.3)de:.4,f:.7)df:.6):.3);"
CONFIG = {"gene_trees": "genes.nwk", "species_tree": "species.nwk", "methods": ["none"], "species_rooting": {}}


def files(species):
    rng = np.random.default_rng(1)
    trees = [simulate_family(species_tree_of(TRUTH), Rates(0.6, 0.1, 0.5), 3, 50, rng).tree for _ in range(60)]
    return {"genes.nwk": "".join(map(format_newick, trees)), "species.nwk": species}


def sides(run):
    tree = tree_of((run.results / "species_tree.nwk").read_text())
    return {"".join(sorted(tree.leaves_below(child))) for child in tree.child_lists()[-1]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("root"), files(UNROOTED))
    return run_workflow(folder, CONFIG | {"batch_size": 30})


def test_the_run_goes_on_under_the_true_root_with_the_given_lengths(run):
    roots = run.table("species_roots.tsv")
    assert (len(roots), roots[0]["side"], roots[0]["delta"], sides(run)) == (9, "a,b,c", "0", {"abc", "def"})
    assert float(roots[0]["p_au"]) > 0.5 > 0.05 > float(roots[-1]["p_au"])
    species = species_tree_of((run.results / "species_tree.nwk").read_text())
    assert species.is_dated
    assert ")df:" in (run.results / "species_tree.nwk").read_text()
    assert "The likeliest root parts a, b" in run.printed


def test_the_families_add_up_to_each_roots_likelihood(run):
    families = run.table("species_root_likelihoods.tsv.gz")
    assert len(families) == 60
    for root in run.table("species_roots.tsv"):
        assert sum(float(row[root["root"]]) for row in families) == pytest.approx(float(root["log_likelihood"]))


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_report_draws_the_roots_that_are_left(run, tmp_path):
    text, errors = evaluate(
        run.results / "report.html", "return document.getElementById('found').textContent", tmp_path
    )
    assert ("p = " in text, "Of 9 roots" in text, errors) == (True, True, [])


def test_candidates_limit_the_roots_and_sequences_give_trees_of_their_own(tmp_path):
    write_files(tmp_path, {"species.nwk": TRUTH})
    design = {"families": 6, "sites": 60, "engine": "builtin", "substitution_model": "JC"}
    config = {
        "species_tree": "species.nwk",
        "simulation": design,
        "model": "dl",
        "inference": {"engine": "veryfasttree"},
    }
    config |= {"species_rooting": {"candidates": ["d, e, f", ["c"]]}, "methods": ["none"]}
    run = run_workflow(tmp_path, config, "--until", "choose_species_root")
    assert {row["side"] for row in run.table("species_roots.tsv")} == {"a,b,c", "c"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"species_rooting": None}, "`species_rooting: {}`"),
        ({"species_rooting": {"candidates": [["a", "c"], ["f"]]}}, "no branch parts the `species_rooting.candidates`"),
        ({"outgroup": "a"}, "Remove one of them"),
        ({"model": "dtl-dated"}, "`species_rooting` does not give"),
    ],
)
def test_what_cannot_be_rooted_is_refused_before_any_job(tmp_path, changes, words):
    write_files(tmp_path, files(UNROOTED))
    config = {key: value for key, value in (CONFIG | changes).items() if value is not None}
    assert words in run_workflow(tmp_path, config, succeeds=False).printed


def test_the_search_resolves_polytomies_and_gives_each_branch_a_support(tmp_path):
    write_files(tmp_path, files("(a,b,c,(d,e,f)right);"))
    config = {key: value for key, value in CONFIG.items() if key != "species_rooting"}
    run = run_workflow(tmp_path, config | {"species_search": {"by": "likelihood"}})
    supports = {row["species"]: float(row["support"]) for row in run.table("species_supports.tsv")}
    assert (set(supports), sides(run)) == ({"a,b", "a,b,c", "d,e", "d,e,f"}, {"abc", "def"})
    assert min(supports.values()) > 0.9
    assert run.table("species_supports.tsv", species="d,e,f")[0]["branch"] == "right"
    assert run.table("species_likelihood.tsv")[0]["gene_trees"] == "60"
