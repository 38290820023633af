"""The random forests of Lafond et al. (2014), each refined as one polytomy by two methods."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from treemend.correct.problem import Problem
from treemend.io.schema import Config
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.reconcile.parsimony.cheapest import reconcile
from treemend.reconcile.parsimony.model import Costs
from treemend.reconcile.setting import Setting
from treemend.refine.polytomies import mindl, minnad
from treemend.simulate.yule import yule_tree
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import clade_keys
from treemend.trees.tree import Tree, tidy

MOST_EXACT = 15  # Subtrees


def run(job: Job) -> Iterator[Config]:
    """The paper's heuristic against `exact` or `mindl`. The exact method is left out where it is out of reach."""
    rival, design, seed = job.wildcards["rival"], job.settings["design"], job.settings["seed"]
    refine = mindl if rival == "mindl" else partial(minnad, exact_degree=MOST_EXACT)
    for size in range(design["fewest"], 1 + (design["most"] if rival == "mindl" else min(design["most"], MOST_EXACT))):
        for number in range(design["each"]):
            problem = random_forest(size, random_stream(seed, "forest", rival, size, number))
            ours, theirs = minnad(problem, heuristic=True), refine(problem)
            row = {"rival": rival, "subtrees": size, "same": set(clade_keys(ours)) == set(clade_keys(theirs))}
            for end, tree in (("", ours), ("_rival", theirs)):
                history, cost = reconcile(problem.setting.model, tree, problem.species)
                row |= {f"nads{end}": len(history.nads), f"cost{end}": cost}
            yield row


def random_forest(size: int, rng: np.random.Generator) -> Problem:
    """Cherries on species of their own. Half of the pairs that a NAD would join are then given a shared species."""
    base = yule_tree(int(rng.integers(max(2, size // 2), 3 * size + 1)), rng)
    parent, taken = base.tree.parent.tolist(), set[int]()

    def unused_species(below: int) -> int:
        """A tip below a node of the first tree, or else a new sister of that tip."""
        tip = int(rng.choice(np.flatnonzero(base.lca[below, : base.tree.leaves] == below)))
        if tip in taken:
            parent.extend([parent[tip], len(parent)])
            parent[tip], tip = len(parent) - 2, len(parent) - 1
        taken.add(tip)
        return tip

    homes = rng.integers(base.tree.leaves, base.tree.size, size=size).tolist()
    sides = [{int(child): [unused_species(child)] for child in base.children[home]} for home in homes]
    for one, other in combinations(range(size), 2):
        lower = min(homes[one], homes[other])
        if base.lca[homes[one], homes[other]] == max(homes[one], homes[other]) and rng.random() < 0.5:
            shared = unused_species(side := int(rng.choice(base.children[lower])))
            for subtree in (one, other):
                next(tips for child, tips in sides[subtree].items() if base.lca[child, side] == child).append(shared)

    tips = [node for node in range(len(parent)) if node < base.tree.leaves or node in taken]
    species = SpeciesTree.named(Tree.bare([f"S{tip}" for tip in tips], tidy(parent, tips)[0]))
    tree, genes = _polytomy([list(own.values()) for own in sides])
    return Problem(tree, np.searchsorted(tips, genes).astype(np.int32), Setting(species, "dl", Costs(1, 1, 1), True))


def _polytomy(forest: list[list[list[int]]]) -> tuple[Tree, list[int]]:
    """Each subtree has two sides, and each side is a comb of its species. Returns the species of each gene too."""
    parent, leaves, species = [-1], [], []
    for sides in forest:
        top = len(parent)
        parent.append(0)
        for tips in sides:
            above = top
            for tip in tips:
                parent += [above, len(parent)]
                above = len(parent) - 2
                leaves.append(above + 1)
                species.append(tip)
    return Tree.bare([f"g{leaf}" for leaf in leaves], tidy(parent, leaves)[0]), species
