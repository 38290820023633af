"""Each study at a toy size."""

import pytest
import yaml

from running import ROOT, run_workflow, write_files
from treemend.errors import InputError
from treemend.plan.config import DATA_KEYS, overlaid
from treemend.plan.runs import plan_runs
from treemend.results.table import read_rows

STUDIES = sorted(path.stem for path in ROOT.glob("config/studies/*.yaml"))


def study(name):
    return yaml.safe_load((ROOT / f"config/studies/{name}.yaml").read_text(encoding="utf-8"))


def keeping(config, *labels):
    return [
        one for one in config["methods"] if (one if isinstance(one, str) else one.get("label", one["steps"])) in labels
    ]


def with_real_data(folder, config, trees, **changes):
    """Five species, and a family for each tree."""
    files = {f"data/trees/family{number}.nwk": tree for number, tree in enumerate(trees)}
    write_files(folder, files | {"data/species.nwk": "(((a:1,b:1):1,c:2):1,(d:2,e:2):1);"})
    real = {key: value for key, value in config["study"]["real"].items() if key not in DATA_KEYS}
    config["study"]["real"] = real | {"species_tree": "species.nwk", "gene_trees": "trees"} | changes
    return config | {"real_data": "data"}


def figures(folder, config):
    """Ours, by figure and condition."""
    run = run_workflow(folder, config | {"batch_size": 1000}, "--until", "summarise_study")
    rows = run.table("study.tsv")
    assert list(rows[0]) == ["figure", "condition", "paper", "ours", "low", "high", "n", "note"]
    for row in rows:
        assert not row["low"] or float(row["low"]) <= float(row["ours"]) <= float(row["high"])
    assert any(row["paper"] for row in rows)
    assert len(list(run.results.glob("figures/study/*.svg"))) == len({row["figure"] for row in rows})
    return {(row["figure"], row["condition"]): float(row["ours"]) for row in rows if row["ours"]}


@pytest.mark.slow
def test_mowglinni(tmp_path):
    config = study("mowglinni")
    toy = {"species": 14, "families": 12, "conditions": {"short": {"sites": 400}}}
    changes = {
        "simulation": toy,
        "inference": {"bootstraps": 0},
        "methods": keeping(config, "none", "nni80", "naive", "noise50"),
    }
    config["study"]["parts"]["many-weak-edges"] = False
    trees = ["(((a,c)10,b)99,(d,e)99);", "(((a,c)99,b)99,(d,e)99);", "(((a,b)10,c)99,(d,e)99);", "((a,b)99,(d,e));"]
    ours = figures(tmp_path, with_real_data(tmp_path, overlaid(config, changes), trees))
    assert ours["Real data: Changed trees", "cheaper"] == 25
    assert ours["Real data: Fall in events", "transfers"] == 50
    assert 20 < ours["Strong edges", "80"] < 90
    assert ours["Table 1: trees", "closer, 80"] > ours["Table 1: trees", "farther, 80"]
    assert ours["Figure 2b", "transfers, 80"] < ours["Figure 2b", "transfers, 0"]
    assert ours["Speed-up", "1-20"] > 3
    assert abs(ours["Disturbed costs: trees", "50"]) < 0.05


@pytest.mark.slow
def test_treefix_dtl(tmp_path):
    config = study("treefix-dtl")
    config["study"]["parts"] = {"three-errors": {"species_errors": {"nnis": 3}, "methods": ["none"]}}
    config["study"]["parts"]["searches"] = {
        "methods": ["none", {"steps": "none", "label": "t", "start": "truth"}, "sh"]
    }
    toy = {
        "species": 12,
        "families": 6,
        "conditions": {"low-r1": {"sites": 80}, "low-r3": {"sites": 80, "substitution_rate": 3}},
    }
    changes = {"simulation": toy, "inference": {"bootstraps": 0}, "methods": keeping(config, "ml", "truth", "sh")}
    # The sequences cannot tell the trees apart, and the last family has two copies in one species.
    trees = {"a c b d e": "(((a,c),b),(d,e));", "a b c d e": "(((a,b),c),(d,e));", "a_1 a_2 c d": "((a_1,d),(a_2,c));"}
    for number, genes in enumerate(trees):
        fasta = "".join(f">{gene}\nMKVLEEWQ\n" for gene in genes.split())
        write_files(tmp_path, {f"data/alignments/family{number}.fasta": fasta})
    config = with_real_data(tmp_path, overlaid(config, changes), trees.values(), alignments="alignments")
    ours = figures(tmp_path, config)
    assert [ours["Real data: Distance to the species tree", method] for method in ("ml", "sh-tl")] == [0.25, 0]
    assert ours["Real data: Fall in events", "transfers, sh-tl"] == 100
    assert ours["Collapsed ML trees", "0"] == ours["Table 1: NRFD", "ml"] != ours["Collapsed ML trees", "95"]
    assert ours["Levels and iterations", "sh"] == ours["Table 1: NRFD", "sh"]
    assert ours["Figure S5", "transfer, ml"] > ours["Figure S5", "transfer, simulated"]
    assert (
        ours["Table 1: NRFD", "sh"] < ours["Table 1: NRFD", "ml"] == ours["Other settings: NRFD", "none, three-errors"]
    )
    assert ours["Figure 2: precision", "transfer, truth"] > ours["Figure 2: precision", "transfer, ml"]
    assert ours["True tree rejected", "truth"] < 30
    assert {("Figure 1B", "sh, 1"), ("Figure 1B", "sh, 3")} < ours.keys()
    assert not list(tmp_path.glob("results/*/parts/*/logs/infer_trees"))
    assert len({path.read_text() for path in tmp_path.glob("results/**/species_tree.nwk")}) == 3


@pytest.mark.slow
def test_unrooted_correction(tmp_path):
    search = {"starts": 1, "scan": {"k": [1], "lengths": [0, 0.15], "max_weak_edges": [2, 10]}}
    changes = {"simulation": {"families": 60, "sites": 0}, "species_search": search, "methods": ["none"]}
    config = overlaid(study("unrooted-correction"), changes)
    del config["simulation"]["max_sites"]
    trees = ["(((a:1,c:1):0.01,b:1):1,d:1,e:1);"] * 2 + ["(((a:1,b:1):1,c:1):1,d:1,e:1);"]
    ours = figures(tmp_path, with_real_data(tmp_path, config, trees))
    assert ours["Real data: Weak edges", "0.1"] == pytest.approx(100 / 3, abs=0.01)
    assert ours["Real data: Figure 6: k = 1", "μ = 10, 0"] > ours["Real data: Figure 6: k = 1", "μ = 10, 0.15"]
    assert ours["Figure 5", "without correction"] == 0
    assert ours["Figure 9", "μ = 2, 0.15"] > ours["Figure 9", "μ = 10, 0.15"] >= ours["Figure 9", "μ = 2, 0"] == 0
    assert sum(value for (figure, _), value in ours.items() if figure == "Figure 8") == pytest.approx(100, abs=0.1)


@pytest.mark.slow
def test_polytomy_refinement(tmp_path):
    forests = {"exact": {"most": 7, "each": 5}, "mindl": {"most": 30, "each": 1}}
    config = study("polytomy-refinement")
    changes = {"study": {"forests": forests}, "simulation": {"families": 15, "max_sites": 100}}
    ours = figures(tmp_path, overlaid(config, changes | {"methods": keeping(config, "none", "truth", "highest")}))
    assert ours["NADs of mindl", "ties to fewer NADs, any node"] < ours["NADs of mindl", "any tie, any node"]
    assert ours["The highest NAD in the true tree", "if corrected, a speciation"] > 50
    assert ours["Heuristic against the minimum", "all"] > 80
    assert ours["Heuristic against mindl", "no lower cost"] == 100
    assert ours["Heuristic against mindl", "fewer NADs"] > 0
    assert ours["Correcting NADs", "NADs, highest"] > 30


@pytest.mark.slow
def test_reconciliation_space(tmp_path):
    config = overlaid(
        study("reconciliation-space"), {"simulation": {"families": 150}, "posterior": {"explore": {"count": 10**5}}}
    )
    del config["study"]["parts"]["times-1.4"]
    ours = figures(tmp_path, config)
    assert 0.5 < ours["Table 1: posterior", "×1.8"] < ours["Table 1: posterior", "×1"] < 1
    assert ours["Figure 8", "×1, 0"] == pytest.approx(1 - ours["Table 1: posterior", "×1"], abs=1e-3)
    shares = [value for (figure, at), value in ours.items() if figure == "Figures 10 and 14, right" and "×1," in at]
    assert shares[:9] == sorted(shares[:9])
    assert ours["Figure 8", "×1, 3"] < ours["Figure 8", "×1, 1"] / 10


@pytest.mark.parametrize("name", STUDIES)
def test_both_scales_can_be_planned_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    quick, paper = (plan_runs(study(name) | {"scale": scale}, dry=True) for scale in ("quick", "paper"))
    assert next(iter(quick)) == name
    assert sum(plan.batches[-1].stop for plan in paper.values()) > sum(plan.batches[-1].stop for plan in quick.values())
    assert not paper[name].has_sequences or paper[name].config["inference"]["engine"] == "raxml-ng"
    assert all(float(row["paper"]) >= 0 for row in read_rows(ROOT / f"resources/published/{name}.tsv"))


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/studies/cut/*.yaml")), ids=lambda path: path.stem)
def test_a_cut_design_keeps_the_papers_parts_engines_and_methods(path):
    def essentials(config):
        plans = plan_runs(config, dry=True).values()
        return {plan.part: [plan.config["inference"], plan.config["methods"]] for plan in plans}

    whole = study(path.stem)
    cut = overlaid(whole, yaml.safe_load(path.read_text(encoding="utf-8")))
    assert essentials(cut) == essentials(whole | {"scale": "paper"})


def test_the_built_in_design_has_the_families_and_bootstraps_of_the_cut_one():
    def essentials(folder):
        changes = yaml.safe_load((ROOT / f"config/studies/{folder}/treefix-dtl.yaml").read_text(encoding="utf-8"))
        plans = plan_runs(overlaid(study("treefix-dtl"), changes), dry=True).values()
        return {plan.part: (plan.batches[-1].stop, plan.config["inference"]["bootstraps"]) for plan in plans}

    assert essentials("builtin") == essentials("cut")
    assert essentials("cut")["main"] == (48, 100)


def test_a_users_own_inputs_and_rates_count(tmp_path):
    write_files(tmp_path, {"species.nwk": "((a:1,b:1):1,c:2);", "genes.nwk": "((a,b),c);"})
    own = {"species_tree": str(tmp_path / "species.nwk")}
    parts = {plan.part for plan in plan_runs(study("treefix-dtl") | own).values()}
    assert parts == study("treefix-dtl")["study"]["parts"].keys() - {"100-species", "200-species"} | {"main"}
    own |= {"gene_trees": str(tmp_path / "genes.nwk"), "posterior": {"loss_rate": 0.7}}
    (plan,) = plan_runs(overlaid(study("reconciliation-space"), own)).values()
    assert (plan.config["posterior"]["loss_rate"], plan.config["posterior"].get("duplication_rate")) == (0.7, None)


def test_own_families_leave_out_the_truth_in_every_part(tmp_path):
    files = {"species.nwk": "((a:1,b:1):1,c:2);", "genes.fasta": ">a\nMKVLE\n>b\nMKVLE\n>c\nMKVLQ\n"}
    write_files(tmp_path, files)
    own = {"species_tree": str(tmp_path / "species.nwk"), "alignments": str(tmp_path / "genes.fasta")}
    plans = plan_runs(study("treefix-dtl") | own).values()
    assert "searches" in {plan.part for plan in plans}
    assert not any("truth" in plan.methods for plan in plans)


def test_a_part_that_is_left_out_stays_out_at_paper_scale():
    config = overlaid(study("mowglinni"), {"scale": "paper", "study": {"parts": {"many-weak-edges": False}}})
    assert list(plan_runs(config, dry=True)) == ["mowglinni"]


def test_real_data_is_one_more_run_with_the_same_design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = overlaid(study("reconciliation-space"), {"study": {"replicates": 2}})
    with pytest.raises(InputError, match=r"has no fungi-ref.tre, .*`study.real`"):
        plan_runs(config | {"real_data": "."})
    with pytest.raises(InputError, match="`real_data` is for a study"):
        plan_runs({"real_data": "."})
    plans = plan_runs(with_real_data(tmp_path, config, ["((a,b),c);"]))
    (real,) = (plan.config for plan in plans.values() if plan.part == "real-data")
    assert len(plans) == 7
    assert "simulation" not in real
    assert real["posterior"] == {"explore": config["posterior"]["explore"]}


@pytest.mark.slow
def test_a_dry_run_at_paper_scale(tmp_path):
    assert "infer_trees" in run_workflow(tmp_path, study("mowglinni") | {"scale": "paper"}, "--dry-run").printed


def test_real_data_takes_the_place_of_the_simulation(tmp_path):
    write_files(
        tmp_path, {"genes.nwk": "(((scer,spar),smik),klac); (((scer,spar),smik),klac); ((scer,smik),(spar,agos));"}
    )
    ours = figures(tmp_path, study("reconciliation-space") | {"gene_trees": "genes.nwk"})
    assert ours["Table 1: trees", "given"] == 2
    assert ("Table 1: trees", "×1.8") not in ours
