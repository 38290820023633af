"""Lay a species tree out from left to right, with a pipe of a given size for each branch."""

from typing import NamedTuple

import numpy as np

from treemend.draw.scene import Point
from treemend.native.arrays import Floats
from treemend.trees.species import SpeciesTree


class Pipes(NamedTuple):
    left: list[float]
    right: list[float]
    middle: list[float]
    nodes: list[int]  # Those that are laid out, each before its children


def lay_out(
    species: SpeciesTree, top: int, length: Floats, height: Floats, joint: Floats, corner: Point, width: float
) -> Pipes:
    """The subtree below `top`. A branch is at least `length` long, with a gap of `joint` before its children.

    Branches are stretched to fill `width`.
    """
    nodes, children, gap = [top], species.children.tolist(), joint.tolist()
    for node in nodes:
        nodes += [child for child in children[node] if child >= 0]
    forks = [(node, *children[node]) for node in nodes if children[node][0] >= 0]
    first, extent, reach = list(range(len(length))), height.tolist(), length.tolist()
    for node, a, b in reversed(forks):
        first[node], extent[node] = min(first[a], first[b]), max(extent[node], extent[a] + extent[b])
        reach[node] += gap[node] + max(reach[a], reach[b])

    left, start = [corner[0]] * len(length), [corner[1]] * len(length)
    right = (corner[0] + (reach[top] - np.array(reach) + length) * max(width / reach[top], 1)).tolist()
    for node, a, b in forks:
        upper, lower = sorted((a, b), key=first.__getitem__)
        left[a] = left[b] = right[node] + gap[node]
        start[upper] = start[node] + (extent[node] - extent[upper] - extent[lower]) / 2
        start[lower] = start[upper] + extent[upper]
    middle = (np.array(start) + np.array(extent) / 2).tolist()
    for node, a, b in reversed(forks):
        room = float(extent[node] - height[node]) / 2
        middle[node] += min(max((middle[a] + middle[b]) / 2 - middle[node], -room), room)
    return Pipes(left, right, middle, nodes)
