"""Trees as nested tuples of leaf numbers, and exhaustive moves on them."""

from itertools import combinations, product

import numpy as np

from treemend.trees.tree import Tree, tidy


def nested(tree):
    built = list(range(tree.size))
    for node, children in enumerate(tree.child_lists()):
        if children:
            built[node] = tuple(built[child] for child in children)
    return built[-1]


def as_tree(shape, names=None):
    count = len(leaves(shape))
    parent = [-1] * count

    def add(part, above):
        if isinstance(part, tuple):
            node = len(parent)
            parent.append(above)
            for child in part:
                add(child, node)
        else:
            parent[part] = above

    add(shape, -1)
    return Tree.bare(names or [f"g{leaf}" for leaf in range(count)], tidy(parent, range(count))[0])


def leaves(shape):
    return frozenset().union(*map(leaves, shape)) if isinstance(shape, tuple) else frozenset([shape])


def subtrees(shape):
    yield shape
    if isinstance(shape, tuple):
        for child in shape:
            yield from subtrees(child)


def clades(shape):
    return {leaves(part) for part in subtrees(shape)}


def split_of(clade, everything):
    return everything - clade if 0 in clade else clade


def splits(shape):
    everything = leaves(shape)
    return frozenset(split_of(clade, everything) for clade in clades(shape) if 1 < len(clade) < len(everything) - 1)


def rootings(shape):
    """Of a binary tree, each once."""

    def below(part, rest):
        if isinstance(part, tuple):
            for child, other in (part, part[::-1]):
                yield child, (other, rest)
                yield from below(child, (other, rest))

    yield shape
    if isinstance(shape, tuple):
        yield from below(*shape)
        yield from below(*shape[::-1])


def unrooted_nnis(shape):
    """(the split that goes, the new tree) for every NNI."""
    for left, right in rootings(shape):
        if isinstance(left, tuple) and isinstance(right, tuple):
            for c, d in (right, right[::-1]):
                yield split_of(leaves(left), leaves(shape)), ((left[0], c), (left[1], d))


def rooted_nnis(shape):
    """(the clade that goes, the new tree) for every swap of a subtree with its uncle."""
    if isinstance(shape, tuple):
        for part, other in (shape, shape[::-1]):
            if isinstance(part, tuple):
                yield leaves(part), ((other, part[0]), part[1])
                yield leaves(part), ((other, part[1]), part[0])
            for clade, changed in rooted_nnis(part):
                yield clade, (changed, other)


def binary_trees(parts):
    """Every rooted binary tree over these subtrees."""
    if len(parts) == 1:
        yield parts[0]
    for size in range(1, len(parts)):
        for chosen in combinations(range(1, len(parts)), size):
            sides = [parts[at] for at in chosen], [part for at, part in enumerate(parts) if at not in chosen]
            yield from product(*map(binary_trees, sides))


def refinements(shape):
    if not isinstance(shape, tuple):
        yield shape
        return
    for parts in product(*map(refinements, shape)):
        yield from binary_trees(parts)


def random_shape(count, rng, most_children=2):
    parts = rng.permutation(count).tolist()
    while len(parts) > 1:
        degree = min(len(parts), rng.integers(2, most_children + 1))
        parts.append(tuple(parts.pop(rng.integers(len(parts))) for _ in range(degree)))
    return parts[0]


def comb(count):
    inner = np.arange(count, 2 * count - 1)
    parent = np.concatenate([[count], inner, inner[1:], [-1]]).astype(np.int32)
    return Tree.bare([f"g{leaf}" for leaf in range(count)], parent)


def near(shape, rng, moves=2):
    for _ in range(moves):
        neighbours = [tree for _, tree in unrooted_nnis(shape)]
        shape = neighbours[rng.integers(len(neighbours))]
    return shape


def amalgamations(sample):
    """Every rooted tree in which each clade splits as it does in some rooting of some sampled tree."""
    parts = [
        part for shape in sample for rooted in rootings(shape) for part in subtrees(rooted) if isinstance(part, tuple)
    ]
    joins = {frozenset(map(leaves, part)) for part in parts}

    def trees(clade):
        if len(clade) == 1:
            return list(clade)
        return [pair for a, b in joins if a | b == clade for pair in product(trees(a), trees(b))]

    return trees(leaves(sample[0]))
