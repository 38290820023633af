import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engines.recorded import run_or_replay
from makers import tree_of, with_random_lengths
from reference.likelihood import site_log_likelihoods
from reference.trees import as_tree, comb, random_shape
from treemend.io.formats.alignment import parse_alignment
from treemend.native.jit import kernel
from treemend.native.lanes import aligned
from treemend.sequences.engine import engine_for, evaluate, move, revert
from treemend.sequences.engine import tree_of as engine_tree
from treemend.sequences.fit import counted_in, fit_model
from treemend.sequences.model_names import parse_model
from treemend.sequences.patterns import site_patterns
from treemend.sequences.process import process_of
from treemend.sequences.regrafts import estimate_regrafts
from treemend.simulate.sequences import simulate_sequences
from treemend.trees.spr import TARGET, regraft_sites, walk_for
from treemend.trees.tree import Tree

DATA = Path(__file__).parents[1] / "data"
GTR = "GTR{1/3/0.5/0.7/5/1}+FU{0.1/0.2/0.3/0.4}"
FIXED = ["JC", "HKY{1/4}+FC+G4{0.4}", f"{GTR}+G4{{0.1}}+I{{0.1}}", f"{GTR}+G8{{2}}"]
FIXED += ["JTT+G4{0.5}", "WAG+G4{2}+I{0.2}", "LG", "LG+F+I{0.3}"]


def engine_of(alignment, model, tree):
    patterns = site_patterns(alignment, model.alphabet)
    return engine_for(process_of(patterns, counted_in(patterns, model)), tree), patterns.of_site


def our_sites(alignment, model, tree):
    engine, of_site = engine_of(alignment, model, tree)
    evaluate(engine, 0)
    return engine.sites[of_site]


def gapped_family(name, folder, *task):
    """Our own alignment with gaps and ambiguity codes, and what raxml-ng prints for it."""
    kind = "dna" if len(parse_model(name).alphabet) == 4 else "protein"
    (folder / "genes.fasta").write_text((DATA / f"gapped_{kind}.fasta").read_text())
    (folder / "tree.nwk").write_text((DATA / "gapped.nwk").read_text())
    files = ["--msa", folder / "genes.fasta", "--tree", folder / "tree.nwk", "--prefix", folder / "out"]
    printed = run_or_replay(["raxml-ng", *task, *files, "--model", name, "--threads", 1])
    tree = tree_of((folder / "tree.nwk").read_text())
    return parse_alignment((folder / "genes.fasta").read_text()).with_row_order(tree.names), tree, printed


@pytest.mark.parametrize("name", FIXED)
def test_site_likelihoods_are_raxml_ngs(tmp_path, name):
    alignment, tree, _ = gapped_family(name, tmp_path, "--sitelh", "--opt-model", "off", "--opt-branches", "off")
    expected = np.array((tmp_path / "out.raxml.siteLH").read_text().split()[3:], float)
    # Under +I, --sitelh gives a column of gaps ln(1 - p). raxml-ng's other commands drop it, which gives the right 0.
    expected[(alignment.letters == ord("-")).all(axis=0)] = 0
    assert our_sites(alignment, parse_model(name), tree) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["JC+G4", "HKY+G4+I", "GTR+G4", "GTR+F+I", "LG+G4", "JTT+G4+I+F", "WAG"])
def test_fitted_likelihoods_are_raxml_ngs(tmp_path, name):
    alignment, tree, printed = gapped_family(name, tmp_path, "--evaluate", "--lh-epsilon", 0.001)
    expected = float(re.search(r"Final LogLikelihood: (\S+)", printed)[1])
    in_years = replace(tree, length=tree.length * 1e6)
    for start in (tree, Tree.bare(tree.names, tree.parent), in_years):
        assert fit_model(alignment, parse_model(name), start).log_likelihood == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("name", [name for name in FIXED if "+F+" not in name and "+FC" not in name])
def test_site_likelihoods_are_the_naive_ones(rng, name):
    model = parse_model(name)
    for mean_length in (1e-4, 0.1, 10):
        tree = with_random_lengths(as_tree(random_shape(rng.integers(2, 15), rng)), rng, mean_length)
        alignment = simulate_sequences(with_random_lengths(tree, rng), model, 37, rng)
        alignment.letters[rng.random(alignment.letters.shape) < 0.2] = ord("-")
        assert our_sites(alignment, model, tree) == pytest.approx(
            site_log_likelihoods(alignment, model, tree), abs=1e-4
        )


@pytest.mark.parametrize("name", ["LG+G4{0.3}+I{0.1}", f"{GTR}+G4{{0.3}}"])
def test_scaling_holds_for_thousands_of_genes(rng, name):
    """Half the comb is conserved and half is not, so the likeliest rate changes on the way to the root."""
    model, tree = parse_model(name), with_random_lengths(comb(2000), rng, 0.5)
    alignment = simulate_sequences(tree, model, 8, rng)
    alignment.letters[:1000] = alignment.letters[0]
    alignment.letters[:, 0] = ord("A")
    assert our_sites(alignment, model, tree) == pytest.approx(site_log_likelihoods(alignment, model, tree), abs=1e-3)


@kernel
def regraft_estimates(engine, junction, walk, path):
    count = regraft_sites(engine.back, junction, len(path) - 2, -1, walk)
    estimate_regrafts(engine, junction, walk, count, path)
    return count


@kernel
def regraft_midway(engine, junction, target):
    move(engine, junction, target, engine.length[target] / 2, engine.length[target] / 2, engine.length[junction])


def test_local_updates_equal_a_fresh_computation(rng):
    model, tree = parse_model("LG+G4{0.7}"), as_tree(random_shape(12, rng))
    tree = replace(tree, length=rng.uniform(0.3, 0.6, tree.size))
    alignment = simulate_sequences(tree, model, 30, rng)
    engine, _ = engine_of(alignment, model, tree)
    walk, path, compared = walk_for(len(engine.back)), aligned(7, engine.work.shape[1]), 0
    for junction in rng.integers(12, len(engine.back), size=10):
        saved = engine.back.copy(), engine.length.copy()
        for row in range(regraft_estimates(engine, junction, walk, path)):
            revert(engine, *saved)
            regraft_midway(engine, junction, walk.sites[row, TARGET])
            expected = site_log_likelihoods(alignment, model, engine_tree(engine, tree.names)).sum()
            assert evaluate(engine, rng.integers(len(engine.back))) == pytest.approx(expected, abs=1e-3)
            assert walk.sequences[row] == pytest.approx(expected, abs=1e-3)
            compared += 1
    assert compared > 50


def test_fitting_recovers_the_simulated_values(rng):
    truth = parse_model(f"{GTR}+G4{{0.6}}")
    tree = with_random_lengths(as_tree(random_shape(20, rng)), rng)
    fit = fit_model(
        simulate_sequences(tree, truth, 10_000, rng), parse_model("GTR+G4"), Tree.bare(tree.names, tree.parent)
    )
    assert fit.model.alpha == pytest.approx(0.6, rel=0.1)
    assert fit.model.exchange == pytest.approx(truth.exchange, rel=0.2)
    assert fit.model.frequencies == pytest.approx(truth.frequencies, abs=0.01)
    assert np.nansum(fit.tree.length) == pytest.approx(np.nansum(tree.length), rel=0.07)


@pytest.mark.parametrize(
    "rows",
    [["ACGTAC"] * 5, ["ACGT", "----", "ACGA", "????", "TCGA"], ["-"] * 4, ["A", "C"], ["AAAA", "CCCC", "GGGG", "TTTT"]],
)
@pytest.mark.parametrize("name", ["GTR+G4+I", "LG+G4+F"])
@pytest.mark.parametrize("length", [0.0, -1.0, 0.1, 1e9])
def test_awkward_alignments_and_lengths_give_a_finite_result(rows, name, length):
    alignment, tree = parse_alignment("".join(f">g{n}\n{row}\n" for n, row in enumerate(rows))), comb(len(rows))
    fit = fit_model(alignment, parse_model(name), replace(tree, length=np.full(tree.size, length)))
    assert -200 < fit.log_likelihood <= 1e-4
    assert np.isfinite(fit.tree.length[:-1]).all()
