"""The registry of steps. To add one, list it here and give its options in the config schema."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from treemend.correct.problem import Problem
from treemend.trees.tree import Tree


@dataclass(frozen=True)
class Step:
    place: str  # Its module in the package, and its function, which takes a Problem and its options by keyword
    refines: bool = False  # Belongs to the refinement rule, if no correction follows it
    uses_weak_edges: bool = False
    uses_sequences: bool = False
    takes_polytomies: bool = False
    uses_sample: bool = False
    moves_root: bool = False
    heeds_deadline: bool = False
    needs_sample: bool = False
    keeps_clades: bool = False  # Its ensemble is the same before and after it, so later stages need not find it again.
    # A step with a probabilistic model has a function that gives the trees on which its rates are fitted, and over
    # which its events are averaged. It may have a first round, which runs before that fit.
    ensemble: str = ""
    draft: str = ""
    redraw: str = ""  # Draws a tree anew under a given process, for the fit of lineage sorting


def function_at(place: str) -> Callable[..., Any]:
    """Only a job that runs a step imports it."""
    module, _, name = place.rpartition(".")
    return getattr(import_module(f"treemend.{module}"), name)


def none(problem: Problem) -> Tree:
    return problem.tree


STEPS = {
    "none": Step("methods.steps.none", takes_polytomies=True),
    "nni": Step("correct.nni.nni", uses_weak_edges=True, heeds_deadline=True),
    "knni": Step("correct.knni.knni", uses_weak_edges=True, moves_root=True),
    "sh": Step("correct.sh.sh", uses_sequences=True, heeds_deadline=True),
    "amalgamate": Step("correct.amalgamate.amalgamate", uses_sample=True, needs_sample=True),
    "marginal": Step(
        "correct.marginal.marginal", uses_sample=True, keeps_clades=True, ensemble="correct.marginal.ensemble"
    ),
    "joint": Step(
        "correct.joint.joint",
        uses_sequences=True,
        heeds_deadline=True,
        ensemble="correct.joint.ensemble",
        draft="correct.joint.draft",
        redraw="correct.joint.redrawn",
    ),
    "minnad": Step("refine.polytomies.minnad", refines=True, uses_weak_edges=True, takes_polytomies=True),
    "mindl": Step("refine.polytomies.mindl", refines=True, uses_weak_edges=True, takes_polytomies=True),
    "mindtl": Step("refine.polytomies.mindtl", refines=True, uses_weak_edges=True, takes_polytomies=True),
    "pushnad": Step("refine.pushnad.pushnad", refines=True),
}
