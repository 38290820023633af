import subprocess

import pytest

from running import TREEMEND, run_workflow, write_files

CONFIG = {"species_tree": "species.nwk", "gene_trees": "genes.nwk"}


def test_a_bad_config_stops_the_run_before_any_work(tmp_path):
    run = run_workflow(tmp_path, CONFIG | {"modell": "dl"}, succeeds=False)
    assert "my config.yaml: unknown key `modell`. Did you mean `model`?" in run.printed
    assert not run.results.exists()


def test_a_bad_species_tree_stops_the_run_before_any_work(tmp_path):
    write_files(tmp_path, {"species.nwk": "((a:1,b:2):1,c:2);", "genes.nwk": "(a,b);"})
    run = run_workflow(tmp_path, CONFIG, "--config", "model=dtl-dated", succeeds=False)
    assert "species.nwk: the species tree is not ultrametric" in run.printed
    assert not run.results.exists()


def test_a_run_in_which_no_family_succeeds_fails_and_keeps_its_table(tmp_path):
    write_files(tmp_path, {"species.nwk": "((a,b),c);", "genes.nwk": "(x,y);"})
    run = run_workflow(tmp_path, CONFIG, succeeds=False)
    assert "no family succeeded" in run.printed
    assert "no species found for gene 'x'" in run.printed
    assert run.row("genes")["status"] == "failed"


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"name: \0\0\0x", "Save it as plain text"),
        (b"costs:\n\tloss: 1", "line 2"),
        (b"gene_trees: *.nwk", "Put a glob in quotes"),
        (b"model: dl\nmodel: dtl", "sets `model` more than once"),
        (b"costs: {loss: 1, loss: 5}", "sets `loss` more than once"),
        (b"name: 2024-13-45", "Put it in quotes"),
        (None, "No such file"),
    ],
)
def test_a_config_file_that_cannot_be_read(tmp_path, command, content, message):
    write_files(tmp_path, {"my.yaml": content} if content else {})
    done = subprocess.run([TREEMEND, command, "--configfile", "my.yaml"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr.startswith("treemend: my.yaml: ")
    assert (done.returncode, message in done.stderr) == (1, True)


def test_a_config_without_its_flag(tmp_path):
    done = subprocess.run([TREEMEND, "run", "my.yaml", "--cores", "1"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Put --configfile before it" in done.stderr) == (1, True)
    done = subprocess.run([TREEMEND, "run", "--configfile=my.yaml"], cwd=tmp_path, capture_output=True, text=True)
    assert "No such file" in done.stderr
