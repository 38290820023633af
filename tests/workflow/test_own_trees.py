"""A few trees whose histories can be worked out on paper, among broken ones."""

import os
import re
import subprocess
from functools import partial
from xml.etree import ElementTree

import dendropy
import pytest
from Bio import Phylo

from browser import CHROMIUM, evaluate
from makers import tree_of
from running import TREEMEND, run_workflow, write_files
from treemend.io.formats.newick_writer import format_newick

SPECIES = "(((A:1,B:1)AB:1,C:2)ABC:1,(D:1.5,E:1.5)DE:1.5)top;"
TREES = """
plain: ((A_1,B_1)100,C_1,(D_1,E_1)100);
twins: ((A_1,A_2)100,C_1);
moved: ((((A_1,E_2)100,B_1)100,C_1)100,(D_1,E_1)100);
shaky: (((A_1:1,C_1:1)30:0.5,B_1:1)90:1,(D_1:1,E_1:1)100:1);
bush: ((A_1,B_1,C_1,A_2)100,D_1);
single: (A_1);
../=odd "<name>": ('A_é (1)&','B_x:y');
=HYPERLINK: ('A_</script><img src=x onerror=oops()>',B_1);
unclosed: ((A_1,B_1),C_1;
stranger: ((A_1,B_1),Z_1);
"""
METHODS = [
    "none",
    "nni",
    {"steps": "none", "label": "dl", "model": "dl", "root": "keep", "costs": {"loss": 0.5}},
    {"steps": "knni+pushnad", "model": "dl", "max_weak_edges": 0},
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "with space"
    write_files(folder, {"species.nwk": SPECIES, "trees.txt": TREES})
    return run_workflow(folder, {"species_tree": "species.nwk", "gene_trees": "trees.txt", "methods": METHODS})


@pytest.mark.parametrize(
    ("family", "method", "expected"),
    [
        ("plain", "none", "5 0 0 0 0 0"),
        ("single", "none", "1 0 0 0 0 0"),
        ("twins", "dl", "3 2.5 1 0 1 0"),
        ("moved", "none", "6 3 0 1 0 0"),
        ("shaky", "dl", "5 3.5 1 0 3 1"),
        ("shaky", "nni", "5 0 0 0 0 0"),
        ("bush", "dl", "5 2.5 1 0 1 0"),
    ],
)
def test_counts(run, family, method, expected):
    row = run.row(family, method)
    assert [row[name] for name in ("genes", "cost", "duplications", "transfers", "losses", "nads")] == expected.split()
    assert (row["status"], row["nrfd"], row["log_likelihood"]) == ("ok", "", "")


def test_broken_families_fail_alone_and_say_why(run):
    assert {row["family"] for row in run.table("families.tsv", status="failed")} == {"unclosed", "stranger"}
    assert "trees.txt, entry 9: the tree has a '(' that is never closed" in run.row("unclosed")["message"]
    assert "trees.txt, entry 10: no species found for gene 'Z_1'" in run.row("stranger", "nni")["message"]
    assert "Some families did not succeed" in run.printed


def test_accents_in_a_locale_that_has_none(tmp_path):
    trees = {"trees/fä.nwk": "(A_é,B_1);", "trees/bäd.nwk": "(A_1,Zü_1);"}
    write_files(tmp_path, trees | {"species.nwk": SPECIES})
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = run_workflow(
        tmp_path, {"species_tree": "species.nwk", "gene_trees": "trees"}, env=env, command=(TREEMEND, "run")
    )
    assert set(run.tree("fä").names) == {"A_é", "B_1"}
    assert run.row("bäd")["message"].startswith("trees/bäd.nwk: no species found for gene 'Zü_1'")
    printed = partial(subprocess.run, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert r"gene 'Z\xfc_1'" in printed([TREEMEND, "check", "--configfile", "my config.yaml"]).stdout
    printed([TREEMEND, "draw", run.results, "fä"], check=True)
    assert "A_é" in (tmp_path / "fä.svg").read_text(encoding="utf-8")


def test_notes(run):
    assert "polytomies were resolved" in run.row("bush")["message"]
    assert "looks unrooted" in run.row("plain", "dl")["message"]
    assert run.row("plain")["message"] == ""
    assert [run.row(family)["polytomies"] for family in ("bush", "plain")] == ["1", ""]
    assert run.row("plain", "dl")["polytomies"] == "1"  # Its top, where the root must stay


def test_a_tree_with_too_many_weak_edges_is_listed_for_curation(run):
    assert run.row("shaky", "knni+pushnad")["status"] == "skipped"
    assert run.row("shaky", "knni+pushnad", "rejected.tsv")["weak_edges"] == "1"
    assert run.row("moved", "knni+pushnad")["nads"] == "0"


def test_the_corrected_tree_keeps_the_supports_and_lengths_of_its_splits(run):
    assert format_newick(run.tree("shaky", "nni")) == "(((A_1:1,B_1:1):0,C_1:1)100:1,(D_1:1,E_1:1)100:1);\n"


def test_events_transfers_and_branches_tell_one_story(run):
    (transfer,) = run.table("events.tsv", family="moved", method="none", event="transfer")
    assert [transfer[name] for name in ("species", "recipient", "gene_a", "gene_b", "transferred")] == [
        "A",
        "E",
        "A_1",
        "E_2",
        "E_2",
    ]
    assert [row["species"] for row in run.table("events.tsv", family="twins", method="dl", event="loss")] == ["B"]
    assert run.table("transfers.tsv", method="none", donor="A", recipient="E")[0]["transfers"] == "1"
    for method in ("none", "dl"):
        families, branches = (
            run.table("families.tsv", method=method, status="ok"),
            run.table("branches.tsv", method=method),
        )
        assert sum(int(row["originations"]) for row in branches) == len(families)
        assert sum(int(row["copies"]) for row in branches if len(row["branch"]) == 1) == sum(
            int(row["genes"]) for row in families
        )
        for event, column in (("duplication", "duplications"), ("loss", "losses"), ("transfer", "transfers_in")):
            total = sum(int(row[column.removesuffix("_in")]) for row in families)
            assert (
                sum(int(row[column]) for row in branches)
                == len(run.table("events.tsv", method=method, event=event))
                == total
            )


def test_an_event_comes_with_the_support_of_its_branch(run):
    rows = run.table("events.tsv", family="shaky", method="dl")
    nodes = {
        (row["event"], row["branch_support"]) for row in rows if row["event"] != "loss" and row["species"] == "ABC"
    }
    assert nodes == {("speciation", "0.3"), ("duplication", "1")}  # The two branches of the root are one edge.


def test_orthologs(run):
    pairs = {
        frozenset([row["gene_a"], row["gene_b"]]) for row in run.table("orthologs.tsv.gz", family="twins", method="dl")
    }
    assert pairs == {frozenset(["A_1", "C_1"]), frozenset(["A_2", "C_1"])}


def test_all_optimal_roots_are_listed(run):
    assert run.row("plain")["optimal_roots"] == str(len(run.table("roots.tsv", family="plain", method="none"))) == "1"
    assert run.row("plain", "dl")["optimal_roots"] == ""


def test_recphyloxml_holds_the_same_events(run):
    root = ElementTree.parse(run.results / "reconciliations/none/moved.xml").getroot()
    assert root.find("{*}recGeneTree//{*}branchingOut").get("speciesLocation") == "A"
    assert root.find("{*}recGeneTree//{*}transferBack").get("destinationSpecies") == "E"
    assert [name.text for name in root.findall("{*}spTree//{*}name")] == [
        "top",
        "ABC",
        "C",
        "AB",
        "A",
        "B",
        "DE",
        "D",
        "E",
    ]
    # The viewer thirdkind stops at anything else.
    assert {tuple(leaf.attrib) for leaf in root.findall(".//{*}leaf")} == {("speciesLocation",)}
    assert {next(iter(event.attrib)) for event in root.findall(".//{*}eventsRec/*")} == {
        "speciesLocation",
        "destinationSpecies",
    }
    for row in run.table("families.tsv", method="dl", status="ok")[:5]:
        root = ElementTree.parse(run.results / f"reconciliations/dl/{row['family']}.xml").getroot()
        counts = [len(root.findall(f".//{{*}}{tag}")) for tag in ("leaf", "duplication", "loss")]
        assert counts == [int(row[name]) for name in ("genes", "duplications", "losses")]


def test_names_stay_text(run):
    stem = '%2E.%2F=odd "<name>"'
    assert run.tree(stem).names == ["A_é (1)&", "B_x:y"]
    root = ElementTree.parse(run.results / f"reconciliations/none/{stem}.xml").getroot()
    assert {"A_é (1)&", '../=odd "<name>"'} < {name.text for name in root.findall(".//{*}name")}
    assert run.row('../=odd "<name>"')["genes"] == run.row("'=HYPERLINK")["genes"] == "2"


def test_the_record_of_the_run(run):
    record = run.record()
    assert (record["format"], record["engines"]) == (3, {})
    assert record["config"]["methods"][2]["costs"] == {"duplication": 2, "transfer": 3, "loss": 0.5}
    assert "simulation" not in record["config"]
    assert (run.results / "species_tree.nwk").read_text() == SPECIES + "\n"


@pytest.mark.parametrize("kind", ["trees", "nhx"])
def test_other_programs_open_the_trees(run, kind):
    for path in [*run.results.glob(f"{kind}/nni/[!.]*"), run.results / "species_tree.nwk"]:
        names = set(tree_of(path.read_text(encoding="utf-8")).names)
        assert {tip.name for tip in Phylo.read(path, "newick").get_terminals()} == names
        theirs = dendropy.Tree.get(path=path, schema="newick", preserve_underscores=True)
        assert {tip.taxon.label for tip in theirs.leaf_node_iter()} == names


def test_nhx_and_itol_files(run):
    assert "(A_1[&&NHX:S=A],E_2[&&NHX:S=E:H=Y@A@E])" in (run.results / "nhx/none/moved.nhx").read_text()
    assert ":C=Y]" in (run.results / "nhx/nni/shaky.nhx").read_text()
    head, data = (run.results / "itol/none_transfers.txt").read_text().split("DATA\n")
    assert head.startswith("DATASET_CONNECTION\nSEPARATOR TAB\n")
    assert ["A", "E", "1"] in [line.split("\t")[:3] for line in data.splitlines()]


def test_draw_gives_any_family_or_says_why_not(run, tmp_path):
    def draw(*words):
        return subprocess.run([TREEMEND, "draw", run.results, *words], cwd=tmp_path, capture_output=True, text=True)

    draw("moved", "--method", "none")
    titles = [title.text for title in ElementTree.parse(tmp_path / "moved.svg").findall(".//{*}title")]
    assert "transfer from A to E, support 100%" in titles
    draw("moved", "--method", "dl")
    texts = {text.text for text in ElementTree.parse(tmp_path / "moved.svg").findall(".//{*}text")}
    assert {"this method gives events no support", "ABC"} < texts
    assert "Did you mean 'moved'?" in draw("mved").stderr
    assert "never closed" in draw("unclosed").stderr


def test_the_report_needs_no_network_and_cites_what_was_used(run):
    page = (run.results / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"""<\w+[^>]*\b(src|href)=["']?(?!#|data:|["'])""", page)
    assert "Nguyen et al. 2012. Accounting" in page
    assert "Kozlov" not in page


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
def test_the_report_in_a_browser(run, tmp_path):
    script = """
        const all = (selector) => [...document.querySelectorAll(selector)];
        const texts = (elements) => [...elements].map((one) => one.textContent);
        const names = () => all("#table tbody tr").map((row) => texts(row.cells).slice(0, 2).join(" "));
        function search(words) {
            $("search").value = words;
            $("search").dispatchEvent(new Event("input"));
            return names();
        }
        function open(words) {
            $("family").close();
            search(words);
            all("#table .open")[0].click();
            return $("family").open && $("picture").textContent;
        }
        const chosen = [...new Set(names().map((name) => name.split(" ").at(-1)))];
        $("every").click();
        $("method").value = "dl";
        $("method").dispatchEvent(new Event("change"));
        $("written").open = true;
        const first = names()[0];
        const right = (element) => element.getBoundingClientRect().right;
        all("#table th").find((heading) => heading.textContent === "Genes").click();
        return {
            chosen, first, largest: names()[0], found: search("SHAKY none"),
            shaky: open("shaky nni"), broken: open("unclosed"), odd: open("hyperlink"),
            images: all("img").length, branches: texts(all("#species text")), problems: $("problems").textContent,
            cutOff: texts(all("#species text").filter((text) => right(text) > right($("species")))),
        };
    """
    seen, errors = evaluate(run.results / "report.html", script, tmp_path)
    assert (errors, seen["images"], seen["found"]) == ([], 0, ["shaky none"])
    assert seen["chosen"] == ["nni"]
    changed = {
        f"{row['family']} {row['method']}": int(row["changed_edges"]) for row in run.table("families.tsv", status="ok")
    }
    assert changed[seen["first"]] == max(changed.values())
    assert seen["largest"].startswith("moved")
    assert "changed by correction" in seen["shaky"]
    assert "never closed" in seen["broken"]
    assert "A_</script><img src=x onerror=oops()>" in seen["odd"]
    assert "no species found for gene 'Z_1'" in seen["problems"]
    assert {"A", "E", "D 1"} < set(seen["branches"])
    assert seen["cutOff"] == []
