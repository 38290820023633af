"""The registry of steps. To add one, list it here and give its options in the config schema."""

from collections.abc import Callable
from dataclasses import dataclass

from treemend.correct.amalgamate import amalgamate
from treemend.correct.joint import draft, joint
from treemend.correct.knni import knni
from treemend.correct.nni import nni
from treemend.correct.problem import Problem
from treemend.correct.sh import sh
from treemend.refine.polytomies import mindl, mindtl, minnad
from treemend.refine.pushnad import pushnad
from treemend.trees.tree import Tree


@dataclass(frozen=True)
class Step:
    run: Callable[..., Tree]  # Takes a Problem, and its options by keyword
    refines: bool = False  # Belongs to the refinement rule, if no correction follows it
    uses_weak_edges: bool = False
    uses_sequences: bool = False
    takes_polytomies: bool = False
    uses_sample: bool = False
    moves_root: bool = False
    heeds_deadline: bool = False
    draft: Callable[[Problem], Tree] | None = None  # A first round, on whose trees the step's rates are fitted


def none(problem: Problem) -> Tree:
    return problem.tree


STEPS = {
    "none": Step(none, takes_polytomies=True),
    "nni": Step(nni, uses_weak_edges=True, heeds_deadline=True),
    "knni": Step(knni, uses_weak_edges=True, moves_root=True),
    "sh": Step(sh, uses_sequences=True, heeds_deadline=True),
    "amalgamate": Step(amalgamate, uses_sample=True),
    "joint": Step(joint, uses_sequences=True, heeds_deadline=True, draft=draft),
    "minnad": Step(minnad, refines=True, uses_weak_edges=True, takes_polytomies=True),
    "mindl": Step(mindl, refines=True, uses_weak_edges=True, takes_polytomies=True),
    "mindtl": Step(mindtl, refines=True, uses_weak_edges=True, takes_polytomies=True),
    "pushnad": Step(pushnad, refines=True),
}
