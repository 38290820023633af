"""The stage that searches for a species tree, from one start."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from treemend.correct.knni import MOST_STEPS
from treemend.errors import InputError
from treemend.io.formats.newick import ParsedTree
from treemend.jobs.bare_families import binary_tree
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded, log
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.methods.method import weak_edges_from
from treemend.plan.config import species_constraint
from treemend.reconcile.parsimony.model import Costs
from treemend.reconcile.parsimony.neighbourhood import Labelled, labelled, steps_needed
from treemend.species.costs import TotalCost
from treemend.species.search import Optimum, climb
from treemend.stages.find_weak_edges import with_weak_edges
from treemend.trees.weak import WeakEdges, weak_edges

# Each species tree tried costs this much again, so a gene tree gets far less time than under the `knni` step.
_MOST_STEPS = MOST_STEPS / 1e4


@dataclass(frozen=True)
class Question:
    constraint: ParsedTree  # Its clades must hold: a star if nothing is known
    k: int
    rule: WeakEdges
    costs: Costs
    seed: int


@dataclass(frozen=True)
class Answer:
    optimum: Optimum
    used: int  # Gene trees
    rejected: int
    constraint: ParsedTree


def run(job: Job) -> Iterator[Answer]:
    limit = job.settings["species_search"].get("max_weak_edges")
    return chain.from_iterable(search(job.all("families"), question_of(job), [int(job.wildcards["start"])], [limit]))


def question_of(job: Job) -> Question:
    """The species are those of the user's data or, in a simulation, of the true tree."""
    config, options = job.settings, job.settings["species_search"]
    constraint = species_constraint(config, job.one("species"))
    rule, costs = weak_edges_from(options["weak_edges"]), Costs(**config["costs"])
    return Question(constraint, options["k"], rule, costs, config["seed"])


def search(
    families: Iterable[Family], question: Question, starts: Iterable[int], limits: Sequence[int | None]
) -> Iterator[list[Answer]]:
    """For each limit on a gene tree's weak edges, the answer from each start."""
    trees = list(_gene_trees(families, question))
    within_reach = [tree for tree in trees if steps_needed(len(tree.weak), question.k) <= _MOST_STEPS]
    if not within_reach:
        raise InputError(
            "no gene tree can be used for `species_search`. Check `weak_edges` against the trees' supports or "
            "lengths, lower `k`, and see this rule's log for each family's fault."
        )
    total, starts = TotalCost(within_reach, question.k, question.costs), list(starts)
    for limit in limits:
        used = total.count(limit)
        log.info("%d of %d gene trees have few enough weak edges", used, len(trees))
        streams = (random_stream(question.seed, "species", start) for start in starts)
        optima = [climb(total, limit, question.constraint.tree, rng) if used else Optimum(0.0, []) for rng in streams]
        yield [Answer(optimum, used, len(trees) - used, question.constraint) for optimum in optima]


def _gene_trees(families: Iterable[Family], question: Question) -> Iterator[Labelled]:
    for family in families:
        family = guarded(family, partial(with_weak_edges, question.rule, question.seed))
        if family.status == "ok" and len(family.genes) > 1:
            tree = binary_tree(family, question.seed)
            yield labelled(tree, family.species, weak_edges(tree, family.strong))
