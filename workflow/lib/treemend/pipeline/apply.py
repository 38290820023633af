"""The stages that run a method's steps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

from treemend.jit import cpu_seconds
from treemend.pipeline.methods import Method
from treemend.pipeline.records import Family, Outcome, guarded, random_stream
from treemend.pipeline.steps import STEPS
from treemend.pipeline.store import PathLike, load_all
from treemend.problem import Problem
from treemend.reconcile.setting import Setting
from treemend.refine.polytomies import made_binary

Case = tuple[Family, Outcome]


def load_cases(method: Method, families: PathLike, earlier: Sequence[PathLike]) -> Iterator[Case]:
    """Each family with its outcome so far. `earlier` is the file of the method's last stage, or empty."""
    for family, outcome in zip(load_all(families), load_all(*earlier) if earlier else repeat(None), strict=False):
        yield family, outcome or first_outcome(family, method)


def first_outcome(family: Family, method: Method) -> Outcome:
    tree, evidence = family.tree, family.evidence
    # The fitted tree is the input tree, unless polytomies or a root that must stay were changed to fit it.
    if tree and evidence and (tree.is_binary or (tree.is_unrooted_binary and method.config["root"] != "keep")):
        tree = evidence.tree
    return Outcome(
        name=family.name,
        origin=family.origin,
        status=family.status,
        notes=family.notes,
        seconds=family.seconds * any(STEPS[step].uses_sequences for step in method.steps),
        engines=family.engines,
        method=method.label,
        tree=tree,
        figures={"genes": len(family.genes)} if family.genes else {},
    )


def problem_of(family: Family, outcome: Outcome, setting: Setting, seed: int, purpose: object) -> Problem:
    """Its figures are the outcome's own, so that those of a step that gives up are kept."""
    assert outcome.tree is not None
    rng = random_stream(seed, "step", family.name, purpose)
    return Problem(outcome.tree, family.species, setting, family.strong, family.evidence, rng, [], outcome.figures)


def apply_steps(
    cases: Iterable[Case], method: Method, steps: list[str], setting: Setting, seed: int
) -> Iterator[Outcome]:
    for family, outcome in cases:
        yield guarded(outcome, partial(_apply, family, method, steps, setting, seed))


def _apply(family: Family, method: Method, steps: list[str], setting: Setting, seed: int, outcome: Outcome) -> Outcome:
    problem, start = problem_of(family, outcome, setting, seed, steps), cpu_seconds()
    for name in steps:
        if not STEPS[name].takes_polytomies:
            problem = replace(problem, tree=made_binary(problem))
        problem = replace(problem, tree=STEPS[name].run(problem, **method.options(name)))
    seconds = outcome.seconds + cpu_seconds() - start
    return replace(outcome, tree=problem.tree, notes=(*outcome.notes, *problem.notes), seconds=seconds)
