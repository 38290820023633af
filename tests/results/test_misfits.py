"""What the summary and the report make of a misfit."""

from types import SimpleNamespace

import numpy as np
import pytest

from treemend.report.findings_text import findings_text
from treemend.results.findings import unseen_families
from treemend.results.misfits import misfits
from treemend.simulate.yule import yule_tree

METHOD = {"label": "m", "model": "dtl", "lineage_sorting": "auto", "transfer_model": "auto"}


@pytest.mark.parametrize(
    ("observed", "causes"),
    [
        ({"single_copy": 0.5}, ["more paralogs"]),
        ({"genes": 2, "single_copy": 0.5, "patchiness": 2}, ["differ in size"]),
        ({"genes": 2, "single_copy": 0.5, "paralogs": 0.5}, ["lack the extra copies", "differ in size"]),
        ({"genes": 0.5, "patchiness": 2}, ["patchier", "differ in size"]),
    ],
)
def test_what_follows_from_the_sizes_gets_no_cause_of_its_own(observed, causes):
    rows = [
        {"method": "m", "statistic": name, "observed": value, "expected": 1, "p_value": 0}
        for name, value in observed.items()
    ]
    record = {"config": {"methods": [METHOD]}, "substitution_models": [], "samples": {}}
    found = [words for _, words in misfits(SimpleNamespace(rows=lambda _: rows, record=record))]
    assert all(cause in words for cause, words in zip(causes, found, strict=True))


@pytest.mark.parametrize(("ancestor", "is_doubted"), [(105, False), (150, True)])
def test_an_ancestor_larger_than_any_species_is_doubted(ancestor, is_doubted):
    species = yule_tree(2, np.random.default_rng(1))
    none = dict.fromkeys(["families_gained", "families_lost", "duplications", "transfers_in", "losses"], 0)
    rows = [
        none | {"branch": name, "families": size, "copies": size, "families_low": size - 10, "families_high": size + 10}
        for name, size in zip(species.names, [90, 100, ancestor], strict=True)
    ]
    results = SimpleNamespace(
        species=species, by_branch=lambda *_: rows, rows=lambda *_, **__: [], functions=[], shown=str
    )
    assert ("distrust" in " ".join(findings_text(results, "m"))) == is_doubted


def test_an_incomplete_genome_is_given_the_families_that_its_data_lack():
    columns = ("families", "families_gained", "families_lost", "missing")
    rows = [dict(zip(columns, row, strict=True)) for row in ((72, 1, 13, 30), (100, 2, 9.1, 0), (107, 107, 0, 0))]
    assert unseen_families(rows, np.array([2, 2, -1])).tolist() == [23, 0, 0]
