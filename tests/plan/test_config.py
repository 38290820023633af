import inspect
import math
import os
import re
import shutil
from dataclasses import replace

import pytest

from running import ROOT, write_files
from treemend.errors import InputError
from treemend.io.schema import schema
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.methods.steps import STEPS, function_at
from treemend.plan import memory, needs
from treemend.plan.batches import cut_into_batches
from treemend.plan.plan import plan_run
from treemend.plan.sizes import Size
from treemend.simulate.yule import yule_tree

INPUTS = {"species_tree": "species.nwk", "gene_trees": "genes.nwk"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    write_files(
        tmp_path, {"species.nwk": "((a,b),(c,d));", "genes.nwk": "((a,b),c,d);", "supported.nwk": "((a,b)9,c,d);"}
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"costs": {"los": 1}}, "unknown key `los` in `costs`. Did you mean `loss`?"),
        ({"costs": {"loss": -1}}, "`costs.loss` is -1. Give a number, 0 or more, or inf."),
        ({"costs": {"loss": "nan"}}, "`costs.loss` is 'nan'"),
        ({"costs": {"loss": 0, "transfer": 0}}, "cannot both be free"),
        ({"model": "DTL"}, "Give one of dl, dtl, dtl-dated."),
        ({"name": "../up"}, "`name` is '../up'"),
        ({"weak_edges": {"support": 0.8}}, "a percentage such as 80"),
        ({"weak_edges": "both"}, "{support: 80, length: 0.01}"),
        ({"methods": []}, "not empty"),
        ({"methods": ["nmi"]}, "unknown step `nmi` in `methods[1]`. Did you mean `nni`?"),
        ({"methods": [{"steps": "nni", "k": 2}]}, "unknown key `k` in `methods[1]`"),
        ({"methods": [{"label": "x"}]}, "`steps` is missing"),
        ({"methods": ["nni", {"steps": "nni", "model": "dl"}]}, "2 methods are called `nni`"),
        ({"methods": ["knni"], "root": "keep"}, "chooses the root"),
        ({"methods": ["sh"]}, "needs sequences"),
        ({"substitution_model": "BLOSUM"}, "not known"),
        ({"simulation": {}}, "`gene_trees` would be ignored"),
        ({"gene_trees": "absent"}, "absent: no such file"),
        ({"species_tree": "absent"}, "absent: cannot be read"),
        ({"gene_map": "absent"}, "absent: cannot be read"),
        ({"posterior": {}}, "species.nwk: has missing or negative branch lengths"),
        ({"posterior": {"loss_rate": -1}}, "`posterior.loss_rate` is -1"),
        ({"methods": ["amalgamate"]}, "needs a sample of trees"),
        ({"methods": [{"steps": "none", "start": "truth"}]}, "Give `true_trees`"),
        ({"missing_genes": 1.5}, "a share from 0 to 0.99"),
        ({"outgroup": ["a", "c"]}, "no branch parts the `outgroup`"),
        ({"outgroup": "aa"}, "Did you mean 'a'?"),
        ({"limits": {"species": 3}}, "has 4 species, above the limit of 3. Prune it, or raise `limits.species`."),
        ({"limits": {"file_megabytes": 1e-5}}, "`limits.file_megabytes`"),
        ({"orthofinder": "."}, "holds no gene trees or alignments of OrthoFinder"),
        ({"model": "dtl-dated"}, "species.nwk: the species tree is not dated"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_run(INPUTS | changes)


def test_every_fault_of_the_schema_is_listed_with_the_file():
    with pytest.raises(InputError, match=r"^my\.yaml: .*\nmy\.yaml: .*$"):
        plan_run(INPUTS | {"sead": 1, "root": "midpoint"}, "my.yaml")


def test_numbers_that_arrive_as_text():
    config = plan_run(INPUTS | {"name": 2024, "seed": "7", "costs": {"loss": "3.5", "duplication": "inf"}}).config
    assert plan_run(INPUTS | {"missing_genes": "1e-2"}).config["missing_genes"] == 0.01
    assert (config["name"], config["seed"]) == ("2024", 7)
    assert config["costs"] == {"duplication": math.inf, "transfer": 3, "loss": 3.5}


def test_a_users_config_inherits_nothing_from_the_example():
    assert plan_run({"seed": 2}).config["name"] == "example"
    assert plan_run(INPUTS).config["name"] == "treemend"
    assert plan_run({"simulation": {}}).config["simulation"]["rate_variation"] == 0


def test_default_methods_suit_the_inputs():
    assert list(plan_run(INPUTS).methods) == ["none"]
    assert list(plan_run(INPUTS | {"gene_trees": "supported.nwk"}).methods) == ["none", "nni"]
    assert list(plan_run({"simulation": {}}).methods) == ["none", "joint"]


def test_a_dated_tree_under_dtl_brings_a_hint(tmp_path):
    assert not plan_run(INPUTS).hints
    assert "built-in example" in plan_run({}).hints[-1]
    write_files(tmp_path, {"species.nwk": "((a:1,b:1):1,(c:1.5,d:1.5):0.5);"})
    assert "dtl-dated" in plan_run(INPUTS).hints[0]
    assert not plan_run(INPUTS | {"model": "dtl-dated"}).hints


def test_faults_in_several_files_are_listed_together():
    with pytest.raises(InputError) as caught:
        plan_run(
            {"species_tree": "one", "gene_trees": "two", "gene_map": "three", "true_trees": "four", "methods": ["x"]}
        )
    assert {line.partition(":")[0] for line in str(caught.value).splitlines()} == {
        "one",
        "two",
        "three",
        "four",
        "config",
    }


def test_engines():
    assert plan_run({}).config["inference"]["engine"] == "veryfasttree"
    assert plan_run({}, conda=True).config["inference"]["engine"] == "raxml-ng"
    with pytest.raises(InputError, match="raxml-ng, which is not on PATH"):
        plan_run({"inference": {"engine": "raxml-ng"}})
    assert plan_run({"inference": {"engine": "raxml-ng"}}, dry=True).infers


def test_seq_gen_gets_no_more_categories_than_it_takes():
    def engine(**simulation):
        return plan_run({"simulation": simulation}, conda=True).config["simulation"]["engine"]

    assert [engine(substitution_model=name) for name in ("LG+G32", "LG+G33")] == ["seq-gen", "builtin"]
    assert engine(conditions={"few": {}, "many": {"substitution_model": "JC+G40"}}) == "builtin"
    with pytest.raises(InputError, match=r"at most 32 rate categories, and LG\+G40 has more"):
        engine(substitution_model="LG+G40", engine="seq-gen")


def test_the_schema_and_the_steps_agree_on_options_and_defaults():
    options = schema()["$defs"]["options"]
    assert options.keys() == STEPS.keys()
    for name, step in STEPS.items():
        _, *parameters = inspect.signature(function_at(step.place)).parameters.values()
        assert {one.name: one.default for one in parameters} == {
            key: rule.get("default") for key, rule in options[name].items()
        }


def test_the_config_readme_covers_the_schema():
    def keys(rules):
        for key, rule in rules.items():
            yield key
            yield from keys(rule.get("properties", {}))

    definitions, text = schema()["$defs"], (ROOT / "config/README.md").read_text()
    sections = [schema()["properties"], definitions["method"]["properties"], *definitions["options"].values()]
    assert not [key for rules in sections for key in keys(rules) if not re.search(rf"[`.{{ ]{key}[`:.]", text)]


def test_batches_are_balanced_and_a_giant_is_alone(rng):
    sizes = [Size(int(genes), 300) for genes in rng.integers(10, 90, size=1000)]
    sizes[500] = Size(5000, 300)
    batches = cut_into_batches(sizes, None)
    assert [number for batch in batches for number in range(batch.start, batch.stop)] == list(range(1000))
    assert (500, 501) in [(batch.start, batch.stop) for batch in batches]
    work = sorted(batch.work for batch in batches)
    assert work[-2] < 1.3 * work[2]


def test_more_work_gets_more_batches_and_a_method_of_usual_speed_changes_none():
    def batches(families, sites=300, **config):
        return plan_run({"simulation": {"species": 30, "families": families, "sites": sites}} | config).batches

    assert [len(batches(families, 0)) for families in (100, 30_000)] == [1, 8]
    assert [len(batches(families)) for families in (2, 100, 10_000)] == [2, 32, 128]
    assert batches(100, methods=["none"]) == batches(100, methods=["joint", "sh"])


def test_few_cuts_move_when_a_family_is_added(rng):
    def batches(sizes):
        names = list(sizes)
        return {tuple(names[one.start : one.stop]) for one in cut_into_batches(list(sizes.values()), None, names)}

    sizes = {f"OG{number}": Size(int(genes), 300) for number, genes in enumerate(rng.integers(10, 90, size=6000))}
    assert len(batches(sizes)) == 64
    assert len(batches(sizes) & batches({"new": Size(50, 300)} | sizes)) >= 52


def test_a_fingerprint_follows_the_files_of_its_own_batch(tmp_path):
    write_files(tmp_path, {f"msa/{name}.fa": ">a\nMK\n>b\nMR\n" for name in "FG"})
    config = {"species_tree": "species.nwk", "alignments": "msa", "batch_size": 1}
    before = plan_run(config).fingerprints
    os.utime("msa/G.fa", (0, 0))
    assert [old == new for old, new in zip(before, plan_run(config).fingerprints, strict=True)] == [True, False]


def test_a_fingerprint_follows_the_matrix_of_a_simulation(tmp_path):
    config, fingerprints = {"simulation": {"substitution_model": f"PROTGTR{{{tmp_path}/m.dat}}"}}, []
    for name in ("lg", "lg", "wag"):
        shutil.copy(ROOT / f"workflow/lib/treemend/sequences/matrices/{name}.dat", tmp_path / "m.dat")
        fingerprints.append(plan_run(config).fingerprints)
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


def test_what_a_job_asks_for_grows_with_its_batch_and_on_a_retry():
    small, large = (plan_run({"simulation": {"species": species, "sites": 1000}}) for species in (20, 2000))
    for need in (
        lambda plan, attempt: needs.minutes(plan, "infer_trees", plan.batches[:1], None, attempt, 1),
        lambda plan, attempt: memory.megabytes(
            plan, "correct_trees", plan.batches[:1], plan.methods["joint"], attempt, 1
        ),
    ):
        assert 5 * need(small, 1) < need(large, 1) == need(large, 2) / 2
    assert memory.megabytes(small, "correct_trees", small.batches[:1], small.methods["joint"], 1, 1) < 1000


def test_a_scan_and_random_forests_ask_for_time_by_their_design():
    def seconds(rule, **config):
        plan = plan_run({"simulation": {"species": 20, "families": 1000}, "model": "dl"} | config)
        return needs.seconds(plan, rule, plan.batches, None)

    def scan(k, starts):
        grid = {"k": k, "lengths": [0.1], "max_weak_edges": [5]}
        return seconds("scan_weak_edges", species_search={"starts": starts, "scan": grid})

    def forests(each):
        return seconds("refine_forests", study={"summary": "polytomy-refinement", "forests": {"exact": {"each": each}}})

    assert scan([1, 2, 3], 20) > 5 * scan([1], 20) > 25 * scan([1], 2)
    assert forests(1000) > 20 * forests(10)


def test_a_fit_gets_more_threads_the_longer_it_should_take():
    def threads(species, families):
        simulation = {"species": species, "families": families, "sites": 0}
        plan = plan_run({"simulation": simulation, "methods": ["marginal"]}, dry=True)
        return needs.fit_threads(plan, "pool_rates", plan.batches, plan.methods["marginal"])

    assert 1 == threads(24, 200) < threads(40, 3000) < threads(500, 30) == 16
    assert threads(1000, 3) <= 3


def test_only_a_giant_family_gets_threads_and_no_more_than_it_has_searches():
    def threads(species, attempt=1, **inference):
        plan = plan_run({"simulation": {"species": species}, "inference": {"engine": "raxml-ng"} | inference}, dry=True)
        return needs.threads(plan, "infer_trees", plan.batches[:1], attempt)

    assert [threads(20), threads(1000), threads(1000, attempt=2), threads(3000, bootstraps=100)] == [1, 2, 3, 8]
    assert threads(3000, engine="veryfasttree") == 1


def test_even_a_fault_of_ours_costs_one_family():
    failed = guarded(Family(name="x", origin="x.nwk"), lambda _: 1 / 0)
    assert failed.status == "failed"
    assert failed.notes[0].startswith("x.nwk: internal error (ZeroDivisionError")


def test_a_dated_matrix_that_is_too_large_is_refused_before_it_is_made(rng):
    setting = plan_run(INPUTS).methods["none"].setting(yule_tree(2000, rng))
    setting.check_size(10_000)
    with pytest.raises(InputError, match=r"the dated cost matrix needs [\d,]+ GB.*`limits.table_gigabytes`"):
        replace(setting, model_name="dtl-dated").check_size(10_000)
