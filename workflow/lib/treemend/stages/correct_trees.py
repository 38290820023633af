"""The stages that run a method's steps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

from treemend.correct.problem import Problem
from treemend.jobs.guard import guarded
from treemend.jobs.store import PathLike, load, load_all
from treemend.jobs.streams import random_stream
from treemend.methods.method import DRAFT, Method
from treemend.methods.steps import STEPS
from treemend.native.clock import deadline_in, expired
from treemend.native.jit import cpu_seconds
from treemend.reconcile.setting import Setting
from treemend.refine.polytomies import made_binary
from treemend.results.records import Family, Outcome
from treemend.simulate.costs import costs_of_history

Case = tuple[Family, Outcome]


def load_cases(method: Method, families: PathLike, earlier: Sequence[PathLike]) -> Iterator[Case]:
    """Each family with its outcome so far. `earlier` is the file of the method's last stage, or empty."""
    for family, outcome in zip(load_all(families), load_all(*earlier) if earlier else repeat(None), strict=False):
        yield family, outcome or first_outcome(family, method)


def load_setting(method: Method, species: PathLike, rates: Sequence[PathLike]) -> Setting:
    """`rates` is the file of the method's pooled rates, or empty."""
    pooled = load(*rates).of_genes if rates else None
    return replace(method.setting(load(species)), pooled_rates=pooled)


def first_outcome(family: Family, method: Method) -> Outcome:
    tree, evidence = family.tree, family.evidence
    # The fitted tree is the input tree, unless polytomies or a root that must stay were changed to fit it.
    if tree and evidence and (tree.is_binary or (tree.is_unrooted_binary and method.config["root"] != "keep")):
        tree = evidence.tree
    if method.config.get("start") == "truth" and family.status == "ok":
        tree = family.true_tree
        if tree is None:
            family = replace(family, status="skipped", notes=("it has no true tree. Add one to `true_trees`.",))
    return Outcome(
        name=family.name,
        origin=family.origin,
        status=family.status,
        notes=family.notes,
        seconds=family.seconds * any(STEPS[step].uses_sequences for step in method.steps),
        engines=family.engines,
        method=method.label,
        substitution_model=(evidence and family.model) or "",
        tree=tree,
        figures={"genes": len(family.genes)} if family.genes else {},
    )


def problem_of(
    family: Family, outcome: Outcome, method: Method, setting: Setting, seed: int, purpose: object
) -> Problem:
    """Its figures are the outcome's own, so that those of a step that gives up are kept."""
    assert outcome.tree is not None
    setting.check_size(len(family.genes))
    if "costs_from_truth" in method.config and family.true_history:
        noise = random_stream(seed, "costs", family.name).uniform(-1, 1, 3) * method.config["costs_from_truth"]["noise"]
        setting = replace(setting, costs=costs_of_history(family.true_history, 1 + noise) or setting.costs)
    rng = random_stream(seed, "step", family.name, purpose)
    given = outcome.tree, family.species, setting, family.strong, family.evidence
    return Problem(*given, rng=rng, figures=outcome.figures, sample=family.sample)


def apply_steps(
    cases: Iterable[Case], method: Method, steps: list[str], setting: Setting, seed: int
) -> Iterator[Outcome]:
    for family, outcome in cases:
        yield guarded(outcome, partial(_apply, family, method, steps, setting, seed))


def _apply(family: Family, method: Method, steps: list[str], setting: Setting, seed: int, outcome: Outcome) -> Outcome:
    problem, start = problem_of(family, outcome, method, setting, seed, steps), cpu_seconds()
    can_stop = any(STEPS[name.removesuffix(DRAFT)].heeds_deadline for name in steps)
    if limit := can_stop and method.config.get("time_limit"):
        problem = replace(problem, deadline=deadline_in(limit - outcome.seconds))
    for name in steps:
        if STEPS[name.removesuffix(DRAFT)].uses_sequences and len(family.genes) > 1:
            problem.sequences()
        if not STEPS[name.removesuffix(DRAFT)].takes_polytomies:
            problem = replace(problem, tree=made_binary(problem))
        for stale in ("p_value", "log_likelihood_lost"):
            problem.figures.pop(stale, None)
        problem = replace(problem, tree=method.step(name)(problem))
    ran_out, seconds = expired(problem.deadline), outcome.seconds + cpu_seconds() - start
    if limit and ran_out and seconds < limit:  # The time went into compiling kernels.
        return _apply(family, method, steps, setting, seed, outcome)
    if ran_out:
        problem.notes.append(f"the `time_limit` of {limit:g} s was reached, and this is the best tree found by then")
    return replace(outcome, tree=problem.tree, seconds=seconds).noting(*problem.notes)
