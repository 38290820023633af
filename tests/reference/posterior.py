"""Every duplication-loss reconciliation with its probability, straight from the definitions."""

from decimal import Decimal, localcontext
from itertools import product
from math import prod

from reference.costs import path_to_root
from reference.trees import leaves, subtrees


def descendants(process):
    """Q_x(l) by the textbook formulas, in enough digits that their subtractions do no harm."""
    species = process.species

    def q(x, count):
        birth, death, t = (Decimal(values[x]) for values in (process.duplication, process.loss, process.length))
        if birth == death:
            p, u = 1 / (1 + birth * t), birth * t / (1 + birth * t)
        else:
            e = ((death - birth) * t).exp()
            p, u = (birth - death) / (birth - death * e), birth * (1 - e) / (birth - death * e)
        d = prod(q(child, 0) for child in species.children[x]) if x >= species.tree.leaves else 0
        if count == 0:
            return 1 - p * (1 - d) / (1 - u * d)
        return p * (1 - u) * (u ** (count - 1) if count > 1 else 1) / (1 - u * d) ** (count + 1)

    with localcontext(prec=80):
        return [[float(q(x, count)) for count in range(12)] for x in range(species.tree.size)]


def home(part, species, species_tree):
    paths = [path_to_root(species_tree, species[leaf]) for leaf in leaves(part)]
    return next(node for node in paths[0] if all(node in path for path in paths))


def reconciliations(shape, species, species_tree):
    """Each is a dict from subtree to (species node, whether it is a duplication on the branch above)."""
    if not isinstance(shape, tuple):
        return [{shape: (int(species[shape]), False)}]
    lowest, found = home(shape, species, species_tree), []
    for left, right in product(*(reconciliations(part, species, species_tree) for part in shape)):
        below = [left[shape[0]][0], right[shape[1]][0]]
        if all(lowest in path_to_root(species_tree, x)[1:] for x in below):
            found.append(left | right | {shape: (lowest, False)})
        for x in path_to_root(species_tree, lowest):
            if all(x in path_to_root(species_tree, y) for y in below):
                found.append(left | right | {shape: (x, True)})
    return found


def by_species(shape, species):
    """The same for trees that are alike once genes are replaced by their species."""
    if not isinstance(shape, tuple):
        return str(species[shape])
    return "(" + ",".join(sorted(by_species(part, species) for part in shape)) + ")"


def probability(shape, species, species_tree, q, mapping):
    def lineages(part, x):
        return lineages(part[0], x) + lineages(part[1], x) if mapping[part] == (x, True) else [part]

    def entering(part, x):
        return q[x][len(lineages(part, x))] * prod(at_foot(lineage, x) for lineage in lineages(part, x))

    def at_foot(part, x):
        if x < species_tree.tree.leaves:
            return 1
        heirs = part if mapping[part] == (x, False) else [part]
        inside = {
            y: heir
            for y in species_tree.children[x]
            for heir in heirs
            if y in path_to_root(species_tree, mapping[heir][0])
        }
        return prod(entering(inside[y], y) if y in inside else q[y][0] for y in species_tree.children[x])

    inner = [part for part in subtrees(shape) if isinstance(part, tuple)]
    shapes = prod(2 / (len(lineages(part, mapping[part][0])) - 1) for part in inner if mapping[part][1])
    symmetries = sum(by_species(a, species) == by_species(b, species) for a, b in inner)
    return entering(shape, species_tree.tree.root) * shapes / 2**symmetries
