"""The quick ways of writing, each against a plain one."""

import math
from collections import Counter

import numpy as np

from makers import random_problem, with_random_lengths
from reference.trees import as_tree, random_shape
from treemend.io.formats.newick_writer import format_newick
from treemend.io.numbers import formatted
from treemend.io.schema import schema
from treemend.reconcile.parsimony.optima import median_optimum
from treemend.reconcile.record import Shares, event_keys
from treemend.results.number_lines import Words, number_lines
from treemend.results.outputs import DEFAULT_OUTPUTS
from treemend.results.table import cell, cells


def test_cells(rng):
    for _ in range(2000):
        texts = [
            "".join(rng.choice([*'aaaaab =+-@"\t\n\u2028\u00a0é'], rng.integers(4))) for _ in range(rng.integers(3))
        ]
        assert cells(texts) == list(map(cell, texts))


def test_numbers():
    assert formatted(":%.3g", [0.12345, math.nan, 1e-7, math.inf] * 2) == [":0.123", "", ":1e-07", ":inf"] * 2


def test_newick(rng):
    for _ in range(200):
        tree = with_random_lengths(as_tree(random_shape(rng.integers(1, 12), rng, 4)), rng)
        texts = {leaf: (leaf, name) for leaf, name in enumerate(tree.names)}
        for node, children in enumerate(tree.child_lists()):
            if below := sorted((texts[child][0], f"{texts[child][1]}:{tree.length[child]:.8g}") for child in children):
                texts[node] = below[0][0], "(" + ",".join(text for _, text in below) + ")"
        assert format_newick(tree) == texts[tree.root][1] + ";\n"


def test_shares_are_summed_found_and_set_apart(rng):
    for _ in range(30):
        problem = random_problem(rng, "dtl", 9)
        history, _ = median_optimum(problem.setting.model, problem.tree, problem.species)
        events, weight, total = rng.choice(history.shares.events, 60), rng.random(60) / 60, Counter()
        for key, amount in zip(event_keys(events), weight, strict=True):
            total[key] += amount
        shares, written = Shares.summed(events, weight), event_keys(history.events)
        assert list(zip(event_keys(shares.events), shares.share, strict=True)) == sorted(total.items())
        assert shares.of(history.events).tolist() == [total[key] for key in written]
        others = [key for key in sorted(total) if key not in written and total[key] >= 0.01]
        assert np.array_equal(event_keys(shares.others(history.events, 0.01).events), others)


def test_the_default_outputs_are_the_schemas():
    assert schema()["properties"]["outputs"]["default"] == DEFAULT_OUTPUTS


def test_lines_of_numbers(rng):
    words, labels = ["a", "é b", ""], rng.integers(3, size=(200, 2), dtype=np.int32)
    values = np.round(10 ** rng.uniform(-6, 7, (200, 3)), 4)
    plain = [
        "\t".join(["f", *(words[at] for at in own), *(f"{value:.4f}".rstrip("0").rstrip(".") for value in numbers)])
        for own, numbers in zip(labels, values, strict=True)
    ]
    assert number_lines("f\t", Words.of(words), labels, values).splitlines() == plain
