"""Few non-apparent duplications at any degree: Algorithms 1 and 2 of Lafond et al. (2014).

Subtrees that share a species join by an apparent duplication, and such pairs link them into components. A speciation
is useful if it links two components. Each component left at the end, but one, costs a non-apparent duplication.
"""

from collections.abc import Iterable
from functools import reduce

from treemend.refine.forest import Forest, Subtree


def resolve_by_matching(forest: Forest, parts: list[Subtree]) -> Subtree:
    """Algorithm 1: from the tips of the species tree up, make as many useful speciations as each node allows."""
    components = _components(part.species for part in parts)
    below: list[list[Subtree]] = [[] for _ in forest.model.children]
    for part in parts:
        below[part.home].append(part)
    for x, (left, right) in enumerate(forest.model.children.tolist()):
        if left >= 0:
            pairs = useful_matching(below[left], below[right], components)
            matched = {part.node for pair in pairs for part in pair}
            below[x] += [forest.join(*pair) for pair in pairs]
            below[x] += [part for part in below[left] + below[right] if part.node not in matched]
    joined = [_join_apparently(forest, [part for part in below[-1] if part.species & group]) for group in components]
    return reduce(forest.join, sorted(joined, key=lambda part: part.home))


def useful_matching(left: list[Subtree], right: list[Subtree], components: list[int]) -> list[tuple[Subtree, Subtree]]:
    """Algorithm 2: the largest component takes partners from the largest that it is not yet linked to.

    Components are those of the whole forest, as sets of species, so the paper's bridges need no edges of their own.
    `components` is updated.
    """
    if not (left and right):
        return []
    free = {
        group: ([part for part in left if part.species & group], [part for part in right if part.species & group])
        for group in components
    }
    free = {group: sides for group, sides in free.items() if sides[0] or sides[1]}
    pairs = []
    while free:
        largest = max(free, key=lambda group: sum(map(len, free[group])))
        own = free.pop(largest)
        options = [(group, side) for group in free for side in (0, 1) if own[side] and free[group][1 - side]]
        if not options:
            continue
        # Of equal partners, take the one that leaves the merged component subtrees on both sides.
        group, side = max(options, key=lambda option: (sum(map(len, free[option[0]])), len(own[option[1]])))
        other = free.pop(group)
        pairs.append((own[side].pop(0), other[1 - side].pop(0)))
        free[largest | group] = own[0] + other[0], own[1] + other[1]
        components.remove(group)
        components[components.index(largest)] |= group
    return pairs


def _components(sets: Iterable[int]) -> list[int]:
    """Merge the sets of species that overlap."""
    components: list[int] = []
    for species in sets:
        merged = species | sum(group for group in components if group & species)
        components = [*(group for group in components if not group & species), merged]
    return components


def _join_apparently(forest: Forest, parts: list[Subtree]) -> Subtree:
    """Join a component so that each new node's children share a species, the lowest subtrees first."""
    parts = sorted(parts, key=lambda part: part.home)
    joined = parts.pop(0)
    while parts:
        joined = forest.join(
            joined, parts.pop(next(n for n, part in enumerate(parts) if part.species & joined.species))
        )
    return joined
