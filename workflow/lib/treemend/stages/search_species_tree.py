"""The stages that search for a species tree."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from treemend.correct.knni import MOST_STEPS
from treemend.errors import InputError
from treemend.io.newick import ParsedTree
from treemend.io.newick_writer import format_newick
from treemend.io.schema import Config
from treemend.jobs.guard import guarded, log
from treemend.jobs.store import PathLike, load
from treemend.jobs.streams import random_stream
from treemend.methods.method import weak_edges_from
from treemend.plan.config import given_species
from treemend.reconcile.parsimony.model import Costs
from treemend.reconcile.parsimony.neighbourhood import Labelled, labelled, steps_needed
from treemend.results.records import Family
from treemend.species.costs import TotalCost, shape_key
from treemend.species.search import Optimum, best_of, climb
from treemend.stages.find_weak_edges import with_weak_edges
from treemend.trees.edit import resolved_at_random
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import clade_keys, rearranged
from treemend.trees.tree import Tree, star
from treemend.trees.weak import WeakEdges, weak_edges

SEARCH_COLUMNS = ["cost", "gene_trees", "rejected", "starts", "species_tree"]
SCAN_COLUMNS = ["k", "length", "max_weak_edges", *SEARCH_COLUMNS]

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


def question_from(config: Config, names: list[str] | None, known: Sequence[PathLike]) -> Question:
    """The species are `names` or, in a simulation, those of the true tree, whose file is in `known`."""
    options = config["species_search"]
    if names and "species_tree" in config and options["keep_clades"]:
        constraint = given_species(config)
    else:
        constraint = ParsedTree(star(names or load(*known).tree.names), [""], {})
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
    """Polytomies are resolved at random, which favours no species tree."""
    for family in families:
        family = guarded(family, partial(with_weak_edges, question.rule, question.seed))
        if family.status == "ok" and len(family.genes) > 1:
            tree = family.input_tree
            tree = resolved_at_random(tree, random_stream(question.seed, "resolve", family.name))
            yield labelled(tree, family.species, weak_edges(tree, family.strong))


def chosen_tree(answers: Sequence[Answer]) -> SpeciesTree:
    """The first of the best trees. What the given tree says of its own edges and nodes is kept."""
    trees, given = best_of(answer.optimum for answer in answers).trees, answers[0].constraint
    if not trees:
        raise InputError("every gene tree has more weak edges than `species_search.max_weak_edges`. Raise it.")
    labels = dict(zip(clade_keys(given.tree)[given.tree.leaves :].tolist(), given.labels, strict=True))
    tree = rearranged(given.tree, trees[0].parent)
    return SpeciesTree.named(tree, [labels.get(key, "") for key in clade_keys(tree)[tree.leaves :].tolist()])


def scan_rows(families: Iterable[Family], question: Question, starts: int, limits: list[int]) -> Iterator[list[object]]:
    for limit, answers in zip(limits, search(families, question, range(starts), limits), strict=True):
        for row in answer_rows(answers):
            yield [question.k, question.rule.length, limit, *row]


def answer_rows(answers: Sequence[Answer]) -> list[list[object]]:
    """A row of SEARCH_COLUMNS for each of the tied best trees."""
    best, counts = best_of(answer.optimum for answer in answers), [answers[0].used, answers[0].rejected]
    found = [{shape_key(tree) for tree in answer.optimum.trees} for answer in answers]
    rows: list[list[object]] = [
        [
            best.cost,
            *counts,
            sum(shape_key(tree) in keys for keys in found),
            format_newick(Tree.bare(tree.names, tree.parent)).strip(),
        ]
        for tree in best.trees
    ]
    return rows or [[None, *counts, None, None]]
