"""`treemend check`: read a whole data set, and say what was understood."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from treemend.cli.files import describe_files
from treemend.errors import Faults, listing, naming
from treemend.errors.limits import LIMITS
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex, NamingRule
from treemend.io.schema import Config
from treemend.jobs.census import WARNING, Seen, remarks
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.samples import read_sample
from treemend.methods.method import Method
from treemend.plan.config import overlaid, resolve
from treemend.plan.dataset import Entry, find_entries, genome_map
from treemend.plan.plan import Plan
from treemend.plan.runs import plan_runs
from treemend.plan.survey import Conventions, survey
from treemend.stages.read_families import read_families

_PART, _MOST_WORKERS = 1000, 8  # Families, and processes


class _Findings(NamedTuple):
    seen: list[Seen]
    sizes: list[int]  # Of those without a problem
    problems: list[str]


_parts: list[Callable[[], _Findings]] = []


def check(layers: Iterable[Config], origin: str) -> tuple[list[str], list[str]]:
    """What was understood, and every problem."""
    given, faults, plan = reduce(overlaid, layers, dict[str, Any]()), Faults(), None
    facts, said = list[str](), list[str]()
    with faults:
        plans = plan_runs(given, origin)
        plan = next(iter(plans.values()))
    if plan or "study" not in given:
        with faults:
            with naming(origin):
                config = plan.config if plan else resolve(given)
            LIMITS.set(config["limits"])
            if "simulation" not in config:
                facts, said = _families(config, plan, faults)
            elif plan:
                said = remarks([], plan.for_remarks)
    return [*facts, *(_plan_facts(plan, len(plans)) if plan else []), *said], faults.messages


def verdict(facts: list[str], problems: list[str]) -> str:
    if problems:
        return f"{len(problems)} problem{'s' * (len(problems) > 1)}:"
    if warnings := sum(fact.startswith(WARNING) for fact in facts):
        return f"Nothing would stop a run, but read the warning{'s' * (warnings > 1)} above."
    return "No problems found."


def _families(config: Config, plan: Plan | None, faults: Faults) -> tuple[list[str], list[str]]:
    """Facts and remarks. The families are read even if the run cannot be planned."""
    entries, methods = (plan.entries, list(plan.methods.values())) if plan else (find_entries(config), [])
    conventions = (plan and plan.conventions) or survey(config, entries)
    gene_map = read_gene_map(path, NameIndex(conventions.species)) if (path := genome_map(config)) else None
    found = _in_parallel(partial(_read, conventions.naming_rule(gene_map), conventions, config, methods), entries)
    seen = [family for part in found for family in part.seen]
    faults.messages += [problem for part in found for problem in part.problems]
    counts = {
        "a tree": sum(entry.tree is not None for entry in entries),
        "an alignment": sum(entry.alignment is not None and not entry.unaligned for entry in entries),
        "unaligned sequences": sum(entry.unaligned for entry in entries),
        "a tree sample": sum(bool(entry.samples) for entry in entries),
    }
    facts = [f"{len(entries)} families: {listing(entry.name for entry in entries)}"]
    facts.append(", ".join(f"{count} with {what}" for what, count in counts.items() if count))
    if sizes := [size for part in found for size in part.sizes]:
        facts.append(f"{len(sizes)} can be read, with {min(sizes)} to {max(sizes)} genes (median {np.median(sizes):g})")
    plan = plan or Plan(config | {"methods": []}, conventions, has_sequences=False, infers=False)
    facts += [*describe_files(config, entries), *conventions.describe().split("; ")]
    return facts, remarks(seen, plan.for_remarks)


def _in_parallel(read: Callable[[list[Entry]], _Findings], entries: list[Entry]) -> list[_Findings]:
    """Forked processes inherit `_parts`, so a genome's map need not be sent to them."""
    _parts[:] = [partial(read, entries[start : start + _PART]) for start in range(0, len(entries), _PART)]
    if (workers := min(len(_parts), len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1, _MOST_WORKERS)) < 2:
        return [part() for part in _parts]
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
        return list(pool.map(_read_part, range(len(_parts))))


def _read_part(number: int) -> _Findings:
    return _parts[number]()


def _read(
    rule: NamingRule, conventions: Conventions, config: Config, methods: list[Method], entries: list[Entry]
) -> _Findings:
    found = _Findings([], [], [])
    for family in read_families(entries, rule, conventions.support_scale, config):
        found.seen.extend([Seen.of(family)] if family.status == "ok" else [])
        family = guarded(family, partial(_inspect, config, methods))
        if family.status == "ok":
            found.sizes.append(len(family.genes))
        else:
            found.problems.append(f"{family.name}: {family.notes[0]}")
    return found


def _inspect(config: Config, methods: list[Method], family: Family) -> Family:
    """Raise what a later stage would, where that takes no computing."""
    if family.alignment:
        family.check_letters(config["substitution_model"])
    elif family.tree:
        for method in methods:
            method.weak_edges.check(family.tree)
    if family.sample_files:
        read_sample(family, config | {"sample_size": 2})
    return family


def _plan_facts(plan: Plan, runs: int) -> Iterator[str]:
    config = plan.config
    if "simulation" in config:
        yield f"{plan.batches[-1].stop} simulated families on {plan.species} species"
    if runs > 1:
        yield f"the first of the study's {runs} runs"
    if plan.aligns:
        yield f"sequences will be aligned by {config['aligner']}"
    if plan.infers:
        yield f"missing trees will be inferred by {config['inference']['engine']}"
    yield "methods: " + ", ".join(f"{label} ({method.config['model']})" for label, method in plan.methods.items())
