"""What errors in the species tree's shape and dates cost `joint`, on the simulation of calibration.yaml."""

from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from running import run_workflow

ERRORS = [({}, "dtl"), ({"nnis": 3}, "dtl"), ({"nnis": 10}, "dtl"), ({}, "dtl-dated"), ({"dates": 0.6}, "dtl-dated")]

if __name__ == "__main__":
    config = yaml.safe_load(Path(__file__).with_name("calibration.yaml").read_text())
    config["simulation"]["families"] = 40
    with TemporaryDirectory() as folder:
        for errors, model in ERRORS:
            changes = {"species_errors": errors, "model": model, "methods": ["joint"]}
            (row,) = run_workflow(Path(folder), config | changes, "--until", "write_tables").table("methods.tsv")
            print(model, errors, {name: f"{float(row[name]):.3f}" for name in ("input_nrfd", "nrfd", "transfers")})
