"""Under every method and model, all tables, files and pictures tell one story of each branch."""

import csv
import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest

from browser import CHROMIUM, evaluate
from makers import MODELS, species_tree_of
from running import run_workflow, write_files
from treemend.io.formats.newick_writer import format_newick
from treemend.methods.steps import STEPS
from treemend.results.lineages import read_steps
from treemend.sequences.model_names import parse_model
from treemend.simulate.coalescent import sorted_tree
from treemend.simulate.families import Rates, simulate_family, with_substitution_lengths
from treemend.simulate.sequences import simulate_sequences

NEWICK = "((((a:.3,b:.3)ab:.05,c:.35)ac:.05,d:.4)ad:.6,((e:.2,f:.2)ef:.1,g:.3)eg:.7)top;"
SPECIES, FAMILIES, POPULATION = species_tree_of(NEWICK), 8, 0.15
PARENT = {SPECIES.names[node]: SPECIES.names[above] for node, above in enumerate(SPECIES.tree.parent[:-1])}
KINDS = ["duplications", "losses", "missing", "transfers_in", "transfers_out"]

# A step by parsimony changes only the tree, so those steps run in one chain for each model.
OTHERS = [step for step in STEPS if step != "none" and not STEPS[step].ensemble]
METHODS = {f"cheapest-{model}": {"steps": "+".join(OTHERS[at::3]), "model": model} for at, model in enumerate(MODELS)}
for at, model in enumerate(MODELS):
    for sorting in ("none", POPULATION):
        METHODS[f"marginal-{model}-{sorting}"] = {"steps": "marginal", "model": model, "lineage_sorting": sorting}
    METHODS[f"joint-{model}"] = {"steps": "joint", "model": model, "lineage_sorting": POPULATION if at else "none"}
for label in ("marginal-dl-none", f"marginal-dtl-{POPULATION}", "joint-dtl-dated"):
    METHODS[label]["missing_genes"] = 0.4
for label in ("cheapest-dtl-dated", f"marginal-dtl-{POPULATION}", "marginal-dtl-dated-none", "joint-dtl"):
    METHODS[label]["transfer_model"] = ["unsampled", "replacing", "distance"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    rng, files = np.random.default_rng(1), {"species.nwk": NEWICK}
    for family in range(FAMILIES):
        history = simulate_family(SPECIES, Rates(0.7, 0.4, 0.8), 4, 16, rng)
        tree = with_substitution_lengths(sorted_tree(history, POPULATION, rng), 0.5, 0, rng)
        rows = simulate_sequences(tree, parse_model("JC"), 80, rng)
        files[f"trees/f{family}.nwk"] = format_newick(tree)
        files[f"samples/f{family}.trees"] = format_newick(tree) + format_newick(history.tree)
        files[f"alignments/f{family}.fasta"] = b"".join(
            b">%s\n%s\n" % (name.encode(), row.tobytes()) for name, row in zip(rows.names, rows.letters, strict=True)
        )
    write_files(folder := tmp_path_factory.mktemp("agreement"), files)
    config = {"species_tree": "species.nwk", "gene_trees": "trees", "alignments": "alignments"}
    config |= {"tree_samples": "samples", "burn_in": 0, "substitution_model": "JC", "weak_edges": {"length": 0.03}}
    return run_workflow(folder, config | {"methods": [{"label": label, **own} for label, own in METHODS.items()]})


def numbers(run, table, method, prefix=""):
    rows = run.table(table, method=method)
    return Counter(
        {
            (row["branch"], kind): float(row[prefix + kind])
            for row in rows
            for kind in [*KINDS, "originations", "copies"]
            if row[prefix + kind]
        }
    )


def events_of(counts):
    return +Counter({key: count for key, count in counts.items() if key[1] in KINDS})


def test_the_families_have_every_kind_of_event(run):
    assert {row["ok"] for row in run.table("methods.tsv")} == {str(FAMILIES)}
    events = run.table("events.tsv")
    assert {row["event"] for row in events} == {"speciation", "duplication", "transfer", "loss", "missing"}
    assert sum(row["sorting"] == "true" for row in events) > 20
    assert sum(row["arose_in"] not in ("", row["species"]) for row in events) > 2


def test_genes_are_replaced_under_the_likelihoods_that_ask_for_it(run):
    replaced = Counter()
    for row in run.table("genomes.tsv"):
        replaced[row["method"]] += float(row["replacements"])
    asked = {label for label, own in METHODS.items() if "transfer_model" in own and "cheapest" not in label}
    assert {label for label, count in replaced.items() if count > 0.05} == asked


@pytest.mark.parametrize("method", METHODS)
def test_copies_balance_with_events_and_end_in_the_genes(run, method):
    genes = Counter(name[0] for family in range(FAMILIES) for name in run.tree(f"f{family}", method).names)
    for table, prefix in (("branches.tsv", ""), ("branches.tsv", "expected_"), ("genomes.tsv", "")):
        if not (counts := numbers(run, table, method, prefix)):
            continue
        for branch in SPECIES.names:
            gained = sum(counts[branch, kind] for kind in ("originations", "duplications", "transfers_in"))
            left = counts[PARENT.get(branch), "copies"] + gained - counts[branch, "losses"] - counts[branch, "missing"]
            assert counts[branch, "copies"] == pytest.approx(left, abs=0.01)
        assert min(counts.values()) >= 0
        assert {name: counts[name, "copies"] for name in genes} == pytest.approx(genes, abs=0.01)
        assert sum(counts[branch, "originations"] for branch in SPECIES.names) == pytest.approx(FAMILIES, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_the_tables_agree(run, method):
    written, listed, pairs = events_of(numbers(run, "branches.tsv", method)), Counter(), Counter()
    columns = {"duplication": "duplications", "loss": "losses", "missing": "missing", "transfer": "transfers_out"}
    for row in run.table("events.tsv", method=method):
        if row["event"] in columns:
            listed[row["arose_in"] or row["species"], columns[row["event"]]] += 1
        if row["event"] == "transfer":
            listed[row["recipient"], "transfers_in"] += 1
            pairs[row["species"], row["recipient"]] += 1
        assert 0 <= float(row["support"] or 0) <= 1
    assert listed == written
    moved = run.table("transfers.tsv", method=method)
    assert +Counter({(row["donor"], row["recipient"]): int(row["transfers"]) for row in moved}) == pairs
    (means,) = run.table("methods.tsv", method=method)
    for column, kind in zip(("duplications", "losses", "missing", "transfers"), KINDS, strict=False):
        total = sum(int(row[column] or 0) for row in run.table("families.tsv", method=method))
        assert total == sum(written[branch, kind] for branch in SPECIES.names)
        assert float(means[column] or 0) * FAMILIES == pytest.approx(total)
    summed = Counter()
    for row in run.table("contents.tsv.gz", method=method):
        summed.update({(row["branch"], kind): float(row[kind]) for kind in KINDS})
    genomes = numbers(run, "genomes.tsv", method)
    assert summed == pytest.approx({key: genomes[key] for key in summed}, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_the_nhx_and_the_xml_agree_with_the_tables(run, method):
    in_nhx, in_xml = Counter(), Counter()
    for path in run.results.glob(f"nhx/{method}/*.nhx"):
        for comment in re.findall(r"&&NHX:([^]]*)", path.read_text()):
            tags = dict(tag.split("=") for tag in comment.split(":"))
            in_nhx[tags.get("A", tags["S"]), "duplications"] += tags.get("D") == "Y"
            for tag, kind in (("L", "losses"), ("M", "missing")):
                in_nhx.update((branch, kind) for branch in tags.get(tag, "").split("@") if branch)
            ends = tags.get("H", "").split("@")[1:]
            in_nhx.update(zip(ends, ["transfers_out", "transfers_in"] * len(ends), strict=False))
    for path in run.results.glob(f"reconciliations/{method}/*.xml"):
        for step in read_steps(path.read_text()):
            kind = {"duplication": "duplications", "loss": "losses", "branchingOut": "transfers_out"}.get(step.kind)
            in_xml[step.arose_in or step.species, "missing" if step.is_missing else kind] += bool(kind)
            in_xml[step.species, "transfers_in"] += step.arrived
    assert +in_nhx == +in_xml == events_of(numbers(run, "branches.tsv", method))


def labels_by_branch(texts):
    """From the height and the words of each text in a picture of events."""
    rows, found = {y: words for y, words in texts if words in SPECIES.names}, Counter()
    kinds = {"D": ["duplications"], "L": ["losses"], "M": ["missing"], "G": ["copies"], "T": KINDS[3:]}
    kinds["N"] = ["originations"]
    for y, words in texts:
        if label := re.fullmatch(r"([DLMGNT]) ([\d./]+)", words):
            for kind, count in zip(kinds[label[1]], label[2].split("/"), strict=True):
                found[rows[y], kind] = float(count)
    return found


@pytest.mark.parametrize("method", METHODS)
def test_the_picture_and_itol_agree_with_the_tables(run, method):
    written = numbers(run, "branches.tsv", method)
    texts = ElementTree.parse(run.results / f"figures/species/{method}.svg").findall(".//{*}text")
    shown = labels_by_branch([(text.get("y"), text.text) for text in texts])
    assert +shown == +written

    def data(name):
        text = (run.results / f"itol/{method}_{name}.txt").read_text()
        return [line.split("\t") for line in text.partition("DATA\n")[2].splitlines()]

    assert {row[0]: float(row[1]) for row in data("copies")} == {one: written[one, "copies"] for one in SPECIES.names}
    for branch, _, _, *counts in data("events"):
        kinds = ["duplications", "losses", "transfers_in", "transfers_out", "missing"]
        assert list(map(float, [*counts, 0][:5])) == [written[branch, kind] for kind in kinds]


def test_the_likelihood_beside_the_rates_is_that_of_the_families(run):
    for row in run.table("rates.tsv"):
        each = [float(one["reconciliation_log_likelihood"]) for one in run.table("families.tsv", method=row["method"])]
        assert (int(row["families"]), float(row["log_likelihood"])) == (FAMILIES, pytest.approx(sum(each)))


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_report_opens_on_the_best_method_and_one_choice_governs_it(run, tmp_path):
    script = """
        const all = (selector) => [...document.querySelectorAll(selector)];
        const opened = $("method").value, seen = {};
        for (const { value } of $("method").options) {
            $("method").value = value;
            $("method").dispatchEvent(new Event("change"));
            seen[value] = {
                titles: all(".ladder svg").map((svg) => svg.getAttribute("aria-label")),
                parts: all("[data-method]:not([hidden])").map((part) => part.dataset.method),
                rows: all("#table tbody tr").map((row) => row.cells[1].textContent),
                table: document.querySelector("#genomes .ladder pre").textContent,
                bars: all("#genomes .ladder title").map((title) => title.textContent),
            };
        }
        const compared = all("#methods tr").map((row) => [...row.cells].map((one) => one.textContent));
        return { opened, seen, compared };
    """
    page, errors = evaluate(run.results / "report.html", script, tmp_path)
    assert (page["opened"], errors) == ("joint-dtl", [])
    transfers = next(row[1:] for row in page["compared"] if row[0] == "Transfers")
    sorted_nodes = next(row[1:] for row in page["compared"] if "lineage sorting" in row[0])
    for at, (method, own) in enumerate(page["seen"].items()):
        assert {title.split()[-1] for title in own["titles"]} == set(own["parts"]) == set(own["rows"]) == {method}
        shown, genomes = csv.DictReader(own["table"].splitlines(), delimiter="\t"), numbers(run, "genomes.tsv", method)
        assert sorted(shown, key=str) == sorted(
            ({"name": row["branch"]} | row for row in run.table("genomes.tsv", method=method)), key=str
        )
        assert {f"{branch}: {genomes[branch, 'copies']:.1f} genes" for branch in SPECIES.names} <= set(own["bars"])
        total = sum(genomes[branch, "transfers_in"] for branch in SPECIES.names)
        assert float(transfers[at]) == pytest.approx(total / FAMILIES, abs=0.0051)
        assert bool(sorted_nodes[at]) == (METHODS[method].get("lineage_sorting") == POPULATION)
