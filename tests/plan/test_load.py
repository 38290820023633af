"""Batches, time and memory follow what each method does."""

import numpy as np
import pytest

from running import run_workflow, write_files
from treemend.plan import memory, needs
from treemend.plan.plan import plan_run
from treemend.plan.runs import plan_runs
from treemend.reconcile.likelihood.components.coalescent import coalescent_splits
from treemend.reconcile.likelihood.model import GeneModel
from treemend.simulate.yule import yule_tree

RATES = dict.fromkeys(("duplication", "transfer", "loss"), 0.1)


def design(species, families, **more):
    return {"simulation": {"species": species, "families": families, "sites": 0, "rates": RATES} | more}


def planned(species, families, *methods, **config):
    return plan_run(design(species, families, max_genes=2 * species) | {"methods": list(methods)} | config)


def asked(need, plan, rule, method="marginal"):
    return need(plan, rule, plan.batches, plan.methods.get(method), 1, 1)


def test_a_slower_method_or_model_gets_more_batches():
    def count(method, **config):
        return len(planned(100, 2000, "none", method, **config).batches)

    plain = count("marginal", lineage_sorting="none")
    assert count({"steps": "none", "label": "again"}) < plain < count("marginal")
    assert 8 <= plain < count("marginal", lineage_sorting="none", model="dtl-dated")


def test_rooting_gets_batches_and_time_by_the_square_of_the_species():
    assert len(planned(200, 1000, "none", species_rooting={}).batches) > 4 * len(planned(200, 1000, "none").batches)
    small, large = (planned(species, 100, "none", species_rooting={}) for species in (20, 60))
    for plan, measured in ((small, 4), (large, 40)):
        assert measured / 2 < needs.seconds(plan, "fit_species_roots", plan.batches, None) < 2 * measured


def test_no_batch_of_a_very_slow_method_asks_for_over_a_day():
    plan = planned(1000, 5000, "marginal", model="dtl-dated")
    assert needs.minutes(plan, "reconcile_trees", plan.batches[:1], plan.methods["marginal"], 1, 1) < 24 * 60


def test_parts_of_a_study_that_share_families_share_their_batches():
    study = {"summary": "mowglinni", "replicates": 2, "parts": {"slow": {"methods": ["marginal"]}}}
    plans = plan_runs(design(100, 1000, max_genes=200) | {"methods": ["none"], "study": study})
    assert len({plan.source for plan in plans.values()}) == 2
    for plan in plans.values():
        assert plan.batches == plans[plan.source].batches == planned(100, 1000, "marginal").batches


def test_the_cuts_change_no_result(tmp_path):
    config = design(6, 12, population=0.2) | {"lineage_sorting": 0.2}
    config |= {"methods": ["none", "marginal"], "outputs": ["tables", "orthologs"]}
    one, two = (
        run_workflow(tmp_path / str(size), config | {"batch_size": size}, "--until", "write_tables") for size in (12, 6)
    )
    assert one.contents() == two.contents()
    for name in ("orthogroups/marginal.orthoxml", "ancestors/none.tsv.gz"):
        assert (one.results / name).read_bytes() == (two.results / name).read_bytes()


@pytest.mark.parametrize("model", ["dtl", "dtl-dated"])
def test_the_planned_columns_are_about_as_long_as_the_real_ones(model, rng):
    species = yule_tree(150, rng)
    splits = coalescent_splits(species, np.full(species.tree.size, 0.5))
    for sorting, own in (("none", None), ("auto", splits)):
        plan = planned(150, 10, "marginal", model=model, lineage_sorting=sorting)
        real = GeneModel(species, model, np.zeros(150), {}, splits=own).history_places
        assert real <= plan.load(plan.methods["marginal"]).places(True) < 1.5 * real


def test_memory_covers_the_peaks_that_were_measured():
    assert asked(memory.megabytes, planned(500, 30, "marginal"), "pool_rates") > 1257 * 5 / 3
    four = [{"steps": "none", "label": label} for label in "abcd"]
    assert asked(memory.megabytes, planned(1000, 3, *four, highways={}), "write_tables", None) > 1031 * 5 / 3


@pytest.mark.parametrize("need", [memory.megabytes, needs.minutes])
def test_rules_for_all_methods_and_fits_of_sorting_ask_for_more(need):
    one, many = (planned(100, 20_000, *({"steps": "nni", "label": f"m{n}"} for n in range(count))) for count in (1, 8))
    for rule in ("write_tables", "write_report"):
        assert asked(need, many, rule, None) > 1.2 * asked(need, one, rule, None)
    sorting, plain = (planned(300, 50, "marginal", lineage_sorting=wanted) for wanted in ("auto", "none"))
    assert asked(need, sorting, "pool_rates") > 1.5 * asked(need, plain, "pool_rates")


def test_a_family_with_only_a_sample_is_sized_by_its_trees(tmp_path):
    tree = "(" + ",".join(f"{'ab'[gene % 2]}_{gene}" for gene in range(400)) + ");\n"
    write_files(tmp_path, {"species.nwk": "(a,b);", "samples/F.trees": 100 * tree})
    (batch,) = plan_run({"species_tree": f"{tmp_path}/species.nwk", "tree_samples": f"{tmp_path}/samples"}).batches
    assert (batch.most.genes, batch.most.sample) == (400, 100 * len(tree))
