"""What `check` and a run warn of."""

import pytest

from running import run_workflow, write_files
from stages.one_family import CONFIG, OWNERS, SHAPE, SPECIES, TREE
from treemend.cli.check import check, verdict
from treemend.errors import InputError
from treemend.io.formats.missing_genes import read_missing_table
from treemend.results.folder import Results

WITH_GORILLA = "(((Homo_sapiens,Pan),Gorilla),(S1,S10));"


def numbered(start):
    return SHAPE.format(*(f"{species}_{start + n}" for n, species in enumerate(OWNERS.values())))


@pytest.fixture
def warned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def warnings(files, **changes):
        write_files(tmp_path, {"species.nwk": SPECIES, "my trees/F.nwk": TREE} | files)
        facts, problems = check([CONFIG | changes], "my.yaml")
        found = [fact for fact in facts if fact.startswith("Warning")] + problems
        assert (verdict(facts, problems) == "No problems found.") == (not found)
        return "\n".join(found)

    return warnings


def test_a_species_without_genes(warned):
    assert not warned({})
    assert "a gene of Gorilla. That counts as losses, which are false" in warned({"species.nwk": WITH_GORILLA})


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (numbered(100), numbered(200), ""),
        (
            numbered(100),
            numbered(200).replace("Pan_201", "Pan_101"),
            "1 gene stands in two families or more, such as Pan_101 (in F and G).",
        ),
        (numbered(1), numbered(11).replace("Pan_12", "Pan_2"), "Pan_2 (in F and G)"),
        (numbered(100), numbered(100), "5 genes stand"),
        (TREE, TREE, ""),
        (SHAPE.format(*OWNERS.values()), "((Pan,Pan_900),(S1_900,S10_900));", ""),
        ("(x[&&NHX:S=Pan],Homo_sapiens_1,S1_1);", "(x[&&NHX:S=S1],S10_1,Pan_1);", ""),
    ],
)
def test_a_gene_in_two_families_but_not_names_that_count_copies(warned, first, second, words):
    found = warned({"my trees/F.nwk": first, "my trees/G.nwk": second}, methods=["none"])
    assert words in found if words else not found


def test_many_families_show_whether_their_genes_are_numbered_anew(warned):
    def families(step):
        trees = (f"(Pan_n{1 + step * n},S1_n{2 + step * n},(S10_n3,Homo_sapiens_n4));" for n in range(30))
        return {"my trees/F.nwk": "".join(tree.replace("n3", f"n{3 + step * n}") for n, tree in enumerate(trees))}

    assert not warned(families(0))
    assert "1 gene stands" in warned(families(4))


@pytest.mark.parametrize(
    "text",
    [
        "Homo sapiens:0.25\nPan:0\n",
        "0.25 Homo_sapiens\n0 Pan\n",
        "My genomes\nmissing;species\n0,25;Homo_sapiens\n0;Pan\n",
        "genes,species,source,completeness,missing_fraction\n400,Homo_sapiens,,0.75,0.25\n9,Pan,a,1,0\n",
        "#species\tgc\tmissing\tmissing_share\nHomo_sapiens\t0.4\t100\t0.25\nPan\t0.4\t0\t0\n",
        "name,gc,missing\n,(share),(share)\nHomo_sapiens,0.4,0.25\nPan,0.4,0\n",
        "gc\tmissing\nHomo_sapiens\t0.4\t0.25\nPan\t0.4\t0\n",
        "Homo_sapiens\t4000\t0.25\tdraft\nPan\t4100\t0\n",
    ],
)
def test_tables_of_missing_genes(tmp_path, text):
    (tmp_path / "table").write_text(text)
    assert read_missing_table(tmp_path / "table", ["Pan", "Homo_sapiens"]) == ({"Homo_sapiens": 0.25, "Pan": 0}, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("species,Completeness\nPan,0.4\n", "'Completeness' gives completeness"),
        ("species,completeness,contamination\nPan,98,0.4\n", "gives completeness"),
        ("Pan,98.5\n", "line 1: gives Pan '98.5'.*completeness"),
        ("Pan,0.5%\n", "line 1: gives Pan '0.5%'"),
        ("species,missing (%)\nPan,0.5\n", "percentages"),
        ("Pan,0.1,0.2\n", "several columns"),
        ("Pan,0.1\nS1,NA\n", "line 2: gives S1 'NA'"),
        ("Pan,0.1\npan,0.2\n", "line 2: 'pan' has another share"),
        ("species,missing\n", "has no rows"),
    ],
)
def test_tables_of_missing_genes_that_are_refused(tmp_path, text, cause):
    (tmp_path / "table").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_missing_table(tmp_path / "table", ["Pan", "S1"])


@pytest.mark.parametrize("methods", [["none"], ["marginal"]])
@pytest.mark.parametrize(
    ("setting", "text", "words"),
    [
        (0.985, "", "lacks 98.5% of its genes"),
        (98.5, "", "not their completeness"),
        ("table", "Pan 0.985\nS1 0.985\n", "Is that its completeness?"),
        ("table", "Pan 0.1\nPann 0.2\n", "the species tree lacks Pann, so these rows are skipped"),
        ("table", "name genes share\nPan 900 0.1\n", "column 3 is taken"),
        ("table", "Pan 0.9\nS1 0.1\nS10 0\n", ""),
    ],
)
def test_doubtful_shares_of_missing_genes(warned, methods, setting, text, words):
    found = warned({"table": text}, missing_genes=setting, methods=methods)
    assert words in found and found.count("\n") == 0 if words else not found


def test_a_run_says_what_check_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "my trees/F.nwk": numbered(100),
        "my trees/G.nwk": numbered(100).replace(")90", ")8/90").replace(")70", ")8/70"),
    }
    write_files(tmp_path, files | {"species.nwk": WITH_GORILLA, "table": "Pan 0.1\nPongo 0.1\n"})
    config = CONFIG | {"methods": ["none"], "missing_genes": "table", "batch_size": 1, "outputs": ["tables"]}
    run = run_workflow(tmp_path, config)
    warnings = Results(run.results).warnings
    assert [line.split()[1] for line in warnings] == ["table:", "no", "5", "on"]
    assert warnings == check([config], "")[0][-4:]
    assert "\n".join(warnings) in run.printed
