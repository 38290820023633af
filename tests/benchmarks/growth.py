"""How a whole run grows with its families and species, and how much of it many cores could share."""

import argparse
import json
import re
import shutil
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from peers import timed_program
from running import TREEMEND

SLOW = dict.fromkeys(["duplication", "transfer", "loss"], 0.1)
RUNS = {
    "300 families": {"simulation": {"species": 40, "families": 300}},
    "3000 families": {"simulation": {"species": 40, "families": 3000}},
    "500 species": {"simulation": {"species": 500, "families": 30, "rates": SLOW, "min_genes": 400, "max_genes": 1000}},
    "1000 species": {
        "simulation": {"species": 1000, "families": 16, "rates": SLOW, "min_genes": 800, "max_genes": 2000}
    },
    "rooting": {"simulation": {"species": 60, "families": 100}, "species_rooting": {}, "methods": ["none"]},
}
CORES, THREADS = 32, 16


def whole_run(command, config, work, cores):
    config = (
        {"methods": ["marginal"], "outputs": ["tables"]} | config | {"simulation": config["simulation"] | {"sites": 0}}
    )
    (work / "config.yaml").write_text(json.dumps(config))
    shutil.rmtree(work / "results", ignore_errors=True)
    return timed_program([command, "run", "--cores", cores, "--configfile", "config.yaml"], work)[0]


def stages(logs):
    """For each, its jobs' CPU seconds in all threads and in the main one, and their megabytes."""
    found = defaultdict(list)
    for path in logs.rglob("*.log"):
        if done := re.search(r"Done in (\S+) CPU s, (\S+) of .* (\d+) MB", path.read_text()):
            found[path.relative_to(logs).parts[0].removesuffix(".log")].append([*map(float, done.groups())])
    return found


def on_many_cores(jobs, start):
    """At best: it takes what the other threads did to share out evenly. A job needs `start` seconds before its log."""
    longest = max(main + (whole - main) / THREADS for whole, main, _ in jobs)
    return max(longest + start, sum(job[0] + start for job in jobs) / CORES)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", default=RUNS, help=", ".join(RUNS))
    parser.add_argument("--against", help="the treemend command of another installation, whose kernels are compiled")
    options = parser.parse_args()
    for title in options.runs:
        with TemporaryDirectory() as name:
            seconds, own = whole_run(TREEMEND, RUNS[title], Path(name), 2), stages(Path(name, "results/treemend/logs"))
            logged = [job[0] for jobs in own.values() for job in jobs]
            spread = {stage: on_many_cores(jobs, (seconds - sum(logged)) / len(logged)) for stage, jobs in own.items()}
            chain = sum(spread.values())
            print(f"{title}: {seconds:.0f} CPU s; on {CORES} cores, its stages take {chain:.1f} s", flush=True)
            for stage, jobs in sorted(own.items(), key=lambda item: -spread[item[0]]):
                total, most = sum(job[0] for job in jobs), max(job[2] for job in jobs)
                print(f"  {stage}: {len(jobs)} jobs, {total:.1f} CPU s, {spread[stage]:.1f} s, {most:.0f} MB")
            if options.against:
                ours, theirs = (whole_run(one, RUNS[title], Path(name), 1) for one in (TREEMEND, options.against))
                print(f"  On one core, {ours:.0f} CPU s against {theirs:.0f}: ratio {ours / theirs:.2f}", flush=True)
