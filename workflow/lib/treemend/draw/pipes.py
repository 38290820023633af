"""Lay a species tree out from left to right, with a pipe of a given size for each branch."""

from typing import NamedTuple

import numpy as np

from treemend.draw.scene import Point
from treemend.native.arrays import Floats
from treemend.trees.species import SpeciesTree


class Pipes(NamedTuple):
    left: Floats
    right: Floats
    middle: Floats
    nodes: list[int]  # Those that are laid out, each before its children


def lay_out(
    species: SpeciesTree, top: int, length: Floats, height: Floats, joint: Floats, corner: Point, width: float
) -> Pipes:
    """The subtree below `top`. A branch is at least `length` long, with a gap of `joint` before its children.

    Branches are stretched to fill `width`.
    """
    nodes, children = [top], species.children
    for node in nodes:
        nodes += [int(child) for child in children[node] if child >= 0]
    first, extent, reach = np.arange(len(length)), height.copy(), length.copy()
    for node in reversed(nodes):
        if children[node, 0] >= 0:
            first[node] = first[children[node]].min()
            extent[node] = max(extent[node], extent[children[node]].sum())
            reach[node] += joint[node] + reach[children[node]].max()

    left, start = np.full(len(length), corner[0], float), np.full(len(length), corner[1], float)
    right = reach[top] - reach + length
    right = corner[0] + right * max(width / reach[top], 1)
    for node in nodes:
        if children[node, 0] >= 0:
            upper, lower = sorted(children[node], key=first.__getitem__)
            left[children[node]] = right[node] + joint[node]
            start[upper] = start[node] + (extent[node] - extent[upper] - extent[lower]) / 2
            start[lower] = start[upper] + extent[upper]
    middle = start + extent / 2
    for node in reversed(nodes):
        if children[node, 0] >= 0:
            room = (extent[node] - height[node]) / 2
            middle[node] += np.clip(middle[children[node]].mean() - middle[node], -room, room)
    return Pipes(left, right, middle, nodes)
