import pytest

from makers import tree_of
from reference.trees import clades, nested
from running import run_workflow, write_files

TRUTH = tree_of("(((a,b),c),((d,e),f));")
RIGHT = "(((a1:1,b1:1):1,c1:1):1,((d1:1,e1:1):1,f1:1):1);\n"
WRONG = "(((a1:1,c1:1):0.01,b1:1):1,((d1:1,e1:1):1,f1:1):1);\n"
DOUBLED = f"({RIGHT[:-2]}:1,{RIGHT[:-2].replace('1:', '2:')}:1);\n"  # The duplication shows where the root is.
FILES = {"genes.nwk": 2 * RIGHT + 5 * WRONG + DOUBLED, "map.tsv": "".join(f"{x}*\t{x}\n" for x in "abcdefz")}
CONFIG = {"gene_trees": "genes.nwk", "gene_map": "map.tsv", "model": "dl"}


def is_true(newick):
    return clades(nested(tree_of(newick).with_leaf_order(TRUTH.names))) == clades(nested(TRUTH))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("search"), FILES)
    search = {"k": 1, "starts": 2, "scan": {"lengths": [0, 0.1], "max_weak_edges": [0, 5]}}
    return run_workflow(folder, CONFIG | {"weak_edges": {"length": 0.1}, "species_search": search, "methods": ["knni"]})


def test_the_run_finds_the_species_tree_and_carries_on_with_it(run):
    (best,) = run.table("species_search.tsv")
    assert is_true(best["species_tree"])
    assert is_true((run.results / "species_tree.nwk").read_text())
    assert float(best["cost"]) == sum(float(row["cost"]) for row in run.table("families.tsv")) == 2


def test_the_scan_shows_where_correction_or_rejection_gives_the_true_tree(run):
    found = {
        (row["length"], row["max_weak_edges"]): (is_true(row["species_tree"]), row["rejected"])
        for row in run.table("species_scan.tsv")
    }
    assert found == {
        ("0", "0"): (False, "0"),
        ("0", "5"): (False, "0"),
        ("0.1", "0"): (True, "5"),
        ("0.1", "5"): (True, "0"),
    }


def test_a_given_tree_only_has_its_polytomies_resolved(tmp_path):
    write_files(tmp_path, FILES | {"species.nwk": "((a,b,c)left,(d,(e,f))right);"})
    run = run_workflow(tmp_path, CONFIG | {"species_tree": "species.nwk", "species_search": {"k": 0, "starts": 1}})
    assert (run.results / "species_tree.nwk").read_text() == "(((a,c)n3,b)left,(d,(e,f)n2)right)n1;\n"
