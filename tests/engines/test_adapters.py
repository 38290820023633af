import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engines.recorded import run_or_replay
from makers import tree_of
from simulate.test_simulators import check_letter_pairs
from treemend.engines import raxml, seqgen, veryfasttree
from treemend.engines.inference import Search
from treemend.engines.program import run
from treemend.errors import InputError
from treemend.evaluate.distance import normalised_rf
from treemend.io.formats.alignment import parse_alignment
from treemend.io.formats.newick_writer import format_newick
from treemend.sequences.model_names import parse_model
from treemend.trees.splits import inner_edges

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(autouse=True)
def real_or_recorded_programs(monkeypatch):
    for adapter in (raxml, seqgen):
        monkeypatch.setattr(adapter, "run", run_or_replay)


@pytest.mark.parametrize("engine", [raxml, veryfasttree])
@pytest.mark.parametrize(("kind", "model"), [("protein", "LG+G4"), ("dna", "GTR+G4")])
@pytest.mark.parametrize("bootstraps", [0, 5])
def test_inference_finds_the_tree_under_the_users_names(engine, kind, model, bootstraps):
    truth = tree_of((DATA / "gapped.nwk").read_text())
    alignment = parse_alignment((DATA / f"gapped_{kind}.fasta").read_text()).with_row_order(truth.names)
    names = [f"gene ({name}): é;" for name in truth.names]
    found = engine.infer(replace(alignment, names=names), Search(model, 1, 2, bootstraps))
    assert [tree.names for tree in (found.tree, *found.bootstraps)] == [names] * (1 + bootstraps)
    assert normalised_rf(found.tree, truth) < 0.3
    supports = found.tree.support[inner_edges(found.tree)]
    if bootstraps:
        assert set(supports) <= {0, 20, 40, 60, 80, 100}
    assert np.median(supports) > 50 if bootstraps or engine is veryfasttree else not found.tree.has_supports


@pytest.mark.parametrize("engine", [raxml, veryfasttree])
def test_identical_sequences_and_a_row_of_gaps_are_kept(engine):
    rows = ["MKVLAAGIW", "MKVLAAGIW", "MKVLAAGIW", "MRVLSAGLW", "MRILSTGLF", "---------"]
    alignment = parse_alignment("".join(f">s{number}\n{row}\n" for number, row in enumerate(rows)))
    assert engine.infer(alignment, Search("LG", 1, 1, 0)).tree.names == alignment.names


@pytest.mark.parametrize("name", ["GTR{1/4/0.5/2/6/1}+FU{0.4/0.1/0.2/0.3}+G4{0.4}+I{0.2}", "LG+G4{0.5}"])
def test_seq_gen_simulates_the_same_model(name):
    model = parse_model(name)
    process = seqgen.Process(model.exchange, model.frequencies, model.categories, model.alpha, model.invariant)
    alignment = seqgen.simulate(tree_of("('a (1)':0.2,b:0.5);"), process, 20_000, 1)
    assert alignment.names == ["a (1)", "b"]
    check_letter_pairs(alignment, name, 0.7)


@pytest.mark.parametrize(("given", "passed"), [("MKVLUOWE*", "MKVLXXWE*"), ("ACGUACGT*", "ACGUACGTN")])
def test_raxml_ng_gets_no_letter_that_it_refuses(given, passed, monkeypatch):
    def show_alignment(command, timeout):
        raise InputError(command[command.index("--msa") + 1].read_text())

    monkeypatch.setattr(raxml, "run", show_alignment)
    with pytest.raises(InputError) as caught:
        raxml.infer(parse_alignment(f">a\n{given}\n"), Search("auto", 1, 1, 0))
    assert str(caught.value) == f">g0\n{passed}\n"


def test_a_program_that_crashes_hangs_or_is_missing(tmp_path):
    with pytest.raises(InputError, match="status 1: ERROR: no luck"):
        run([sys.executable, "-c", "print('ERROR: no luck'); print('bye'); exit(1)"])
    with pytest.raises(InputError, match="did not finish"):
        run([sys.executable, "-c", "import time; time.sleep(60)"], timeout=0.2)
    with pytest.raises(InputError, match="could not be started"):
        run([tmp_path / "absent"])


def test_veryfasttree_is_run_again_in_double_precision_if_it_never_ends(tmp_path, monkeypatch):
    fake = tmp_path / "VeryFastTree"
    answer = '*-double-precision*) echo "(g0,g2,(g1,g3)0.5);";;'
    fake.write_text(f'#!/bin/sh\ncase "$*" in {answer} *) while :; do :; done;; esac\n')
    fake.chmod(0o755)
    monkeypatch.setattr("veryfasttree.VFT_BINARY", fake)
    monkeypatch.setattr(veryfasttree, "_LEAST_SECONDS", 1)
    tree = veryfasttree.infer(parse_alignment(">a\nMK\n>b\nMK\n>c\nMR\n>d\nMR\n"), Search("LG", 1, 1, 0)).tree
    assert tree.leaves_below(4) == ["b", "d"]


@pytest.mark.parametrize("engine", [raxml, veryfasttree])
def test_threads_change_no_tree(engine):
    alignment = parse_alignment((DATA / "gapped_protein.fasta").read_text())
    one, two = (engine.infer(alignment, Search("LG+G4", 1, 2, 5, threads=count)) for count in (1, 2))
    assert list(map(format_newick, [one.tree, *one.bootstraps])) == list(
        map(format_newick, [two.tree, *two.bootstraps])
    )
