"""Gene trees drawn inside their species tree."""

import cmath
from collections.abc import Mapping, Sequence, Set
from functools import reduce
from typing import NamedTuple

import numpy as np

from treemend.draw.pipes import lay_out
from treemend.draw.scene import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, VERMILION, Line, Point, Scene, Text
from treemend.results.lineages import Step
from treemend.trees.species import SpeciesTree

_LANE, _TURN, _COLUMN, _GAP, _TOP, _WIDTH = 13, 6, 26, 9, 56, 620  # Pixels
_KEY_ROW = 18
_SURE = 0.95  # A lower support is written out.
_SYMBOLS = {"speciation": "speciation", "duplication": "duplication", "branchingOut": "transfer", "loss": "loss"}
_RARER = {
    "doubling": "genome doubling",
    "hybrid": "hybrid's second genome",
    "unsampled": "via an unsampled lineage",
    "replacing": "replaces a gene",
    "sorting": "sorting",
    "missing": "missing",
}


class Lineages(NamedTuple):
    """One family's."""

    name: str
    steps: list[Step]
    changed: Set[str]  # The gene nodes above which is an edge that correction made
    colour: str = INK


def draw_families(
    title: str, species: SpeciesTree, families: Sequence[Lineages], names: Mapping[str, str] = {}
) -> Scene:
    family_of = {step: family for family in families for step in _with_passes(family.steps, species)}
    steps, scene = list(family_of), Scene(title)
    layout = _Layout(species, names, steps, _TOP + _KEY_ROW * (len(families) > 1))
    layout.draw_pipes(scene)
    edges = {step: layout.edge(step) for step in steps}
    for step in steps:
        on_edge: Step | None = step if step.name in family_of[step].changed else None
        while on_edge:
            scene.lines.append(Line(edges[on_edge], ORANGE, 5.5, title="changed by correction"))
            above = on_edge.parent
            is_on_edge = above and (above.kind == "passing" or any(child.kind == "loss" for child in above.children))
            on_edge = above if is_on_edge else None
    scene.lines += [Line(edges[step], family_of[step].colour, 0.5 if step.kind == "loss" else 1.3) for step in steps]
    for step in steps:
        if moved := step.transferred:
            colour = family_of[step].colour if len(families) > 1 else BLUE
            scene.arrow(layout.at[step], edges[moved][0], colour, 1.3, describe(step), dashed=True)
            if _is_likely(step, "replacing"):
                _symbol(scene, "replacing", (edges[moved][0][0] + 5, edges[moved][0][1]), describe(step))
    for step in steps:
        x, y = layout.at[step]
        if step.kind == "leaf":
            scene.texts.append(Text((x + 5, y), step.name, family_of[step].colour, 10))
        elif step.kind != "passing" and (step.kind != "speciation" or all(one.kind != "loss" for one in step.children)):
            _symbol(scene, _kind(step), (x, y), describe(step))
            if step.support is not None and step.support < _SURE:
                scene.texts.append(Text((x - 4, y - 6), str(int(100 * step.support)), GREY, 8.5, "end"))
    layout.name_species(scene, max(text.at[0] + text.width for text in scene.texts) + 8)
    kinds = {_kind(step) for step in steps} | {"replacing" for step in steps if _is_likely(step, "replacing")}
    _legend(scene, any(step.support is not None for step in steps), kinds)
    x = 12.0
    for family in families if len(families) > 1 else []:
        scene.texts.append(text := Text((x, 36 + _KEY_ROW), f"— {family.name}", family.colour, bold=True))
        x += text.width + 14
    return scene


def _with_passes(steps: list[Step], species: SpeciesTree) -> list[Step]:
    """A lineage that sorting takes past a species node gets a step there, so that it stays within the pipes."""
    number, above, found = {name: node for node, name in enumerate(species.names)}, species.tree.parent, []
    for step in steps:
        passes, first = list[Step](), step
        while (start := first.parent) and not step.arrived and first.species != start.species:
            name = species.names[above[number[first.species]]]
            if name == start.species and _is_at_foot(start):
                break
            passes.insert(0, passing := Step("", "passing", name, None, False, start, [first]))
            start.children[start.children.index(first)] = first.parent = passing
            first = passing
        found += [*passes, step]
    return found


def _is_at_foot(step: Step) -> bool:
    """Whether it is drawn where its species parts, and not on the branch above."""
    while step.kind == "duplication" and step.parent and step.parent.species == step.species:
        step = step.parent
    return step.kind in ("speciation", "passing")


def _is_likely(step: Step, kind: str) -> bool:
    return step.kinds.get(kind, 0) > 0.5


def _kind(step: Step) -> str:
    if step.polyploidy:
        return "doubling" if step.kind == "duplication" else "hybrid"
    if _is_likely(step, "unsampled"):
        return "unsampled"
    return "sorting" if step.is_sorted else "missing" if step.is_missing else step.kind


def describe(step: Step) -> str:
    moved = step.transferred
    event = (
        f"transfer from {step.species} to {moved.species}"
        if moved
        else f"{'missing from the data' if step.is_missing else step.kind} in {step.arose_in or step.species}"
    )
    event += ", by lineage sorting" * step.is_sorted + ", whose new copy joins further up" * bool(step.arose_in)
    event += f", by the polyploidy on {step.polyploidy}" * bool(step.polyploidy)
    event += "" if step.support is None else f", support {100 * step.support:.0f}%"
    return event + "".join(f"; {_RARER[kind]} {100 * chance:.0f}%" for kind, chance in step.kinds.items() if chance)


def _symbol(scene: Scene, kind: str, at: Point, title: str = "") -> None:
    x, y = at
    if kind == "duplication":
        scene.box((x - 4, y - 4), (x + 4, y + 4), VERMILION, title)
    elif kind in ("doubling", "hybrid"):
        scene.star(at, VERMILION if kind == "doubling" else BLUE, title)
    elif kind == "missing":
        scene.lines.append(
            Line(
                [(x - 3, y - 3), (x + 3, y - 3), (x + 3, y + 3), (x - 3, y + 3), (x - 3, y - 3)], GREY, 1.3, title=title
            )
        )
    elif kind == "replacing":
        scene.box((x - 1.5, y - 5), (x + 1.5, y + 5), PURPLE, title)
    elif kind == "unsampled":
        scene.lines.append(Line([(x - 5, y), (x, y - 5), (x + 5, y), (x, y + 5), (x - 5, y)], BLUE, 1.5, title=title))
    elif kind == "loss":
        scene.lines += [Line([(x - 3.5, y - way), (x + 3.5, y + way)], PURPLE, 2, title=title) for way in (-3.5, 3.5)]
    else:
        corners, radius, colour = {"speciation": (10, 2.8, INK), "sorting": (3, 5.0, GREEN)}.get(kind, (4, 5.0, BLUE))
        rim = [complex(x, y) + cmath.rect(radius, 2 * cmath.pi * turn / corners) for turn in range(corners)]
        scene.lines.append(Line([(z.real, z.imag) for z in rim], colour, filled=True, title=title))


def _legend(scene: Scene, has_supports: bool, kinds: Set[str]) -> None:
    x, y = 18.0, 36
    scene.texts.append(Text((12, 14), scene.title, size=14, bold=True))
    for kind, words in (_SYMBOLS | {kind: words for kind, words in _RARER.items() if kind in kinds}).items():
        _symbol(scene, kind, (x, y))
        scene.texts.append(text := Text((x + 9, y), words))
        x += text.width + 20
    scene.lines += [Line([(x - 4, y), (x + 14, y)], ORANGE, 5.5), Line([(x - 4, y), (x + 14, y)])]
    scene.texts.append(text := Text((x + 19, y), "changed edge"))
    numbers = f"an event's support in %, if below {100 * _SURE:.0f}"
    words = f"numbers: {numbers}" if has_supports else "this method gives events no support"
    scene.texts.append(Text((x + 30 + text.width, y), words, GREY))


class _Layout:
    """Each lineage that ends in a branch, or leaves it at its foot, has a lane there."""

    def __init__(self, species: SpeciesTree, names: Mapping[str, str], steps: list[Step], below: float) -> None:
        self.names = [names.get(name, name) for name in species.names]
        number = {name: node for node, name in enumerate(species.names)}
        self.species, self.branch = species, {step: number[step.species] for step in steps}
        self.lanes, lane, column = np.zeros(len(number)), dict[Step, float](), dict[Step, int]()
        for step in steps:
            if step.kind in ("leaf", "loss") or _is_at_foot(step):
                lane[step] = self.lanes[self.branch[step]]
                self.lanes[self.branch[step]] += 1
        columns = np.zeros(len(number))  # Counted from the foot of the branch
        for step in reversed(steps):
            if step in lane:
                column[step] = int(step.kind == "loss")
            else:
                staying = [child for child in step.children if not child.arrived]
                lane[step] = sum(lane[child] for child in staying) / len(staying)
                column[step] = 1 + max(column[child] for child in staying)
            columns[self.branch[step]] = max(columns[self.branch[step]], column[step] + step.arrived)

        self.height, self.joint = np.maximum(self.lanes, 0.3) * _LANE + 4, (self.lanes + 1) * _TURN
        top = reduce(lambda a, b: species.lca[a, b], set(self.branch.values()))
        self.pipes = lay_out(
            species, int(top), 22 + columns * _COLUMN, self.height + _GAP, self.joint, (12, below), _WIDTH
        )
        self.at: dict[Step, Point] = {}
        for step, x in self.branch.items():
            turn = (lane[step] + 1) * _TURN if _is_at_foot(step) else 0
            spacing = min((self.pipes.right[x] - self.pipes.left[x]) / (columns[x] + 0.8), 3 * _COLUMN)
            y = self.pipes.middle[x] + (lane[step] - (self.lanes[x] - 1) / 2) * _LANE
            self.at[step] = float(self.pipes.right[x] - column[step] * spacing + turn), float(y)

    def edge(self, step: Step) -> list[Point]:
        """The way to a step: from the step before, or from where a transfer arrives."""
        x, y = self.at[step]
        if step.parent is None:
            return [(x - 14, y), (x, y)]
        start = self.at[step.parent]
        if step.arrived:
            branch = self.branch[step]
            latest = min(x, self.pipes.right[branch]) - 0.7 * _COLUMN
            earliest = self.pipes.left[branch] + 4 if step.kind in ("leaf", "speciation") else latest
            return [(min(max(start[0], earliest), latest), y), (x, y)]
        return [start, (start[0], y), (x, y)]

    def draw_pipes(self, scene: Scene) -> None:
        pipes = self.pipes
        tops, bottoms = ((np.array(pipes.middle) + side * self.height / 2).tolist() for side in (-1, 1))
        for node in pipes.nodes:
            name, children = self.names[node], self.species.children[node].tolist()
            scene.box((pipes.left[node] - 1, tops[node]), (pipes.right[node] + 1, bottoms[node]), PALE, name)
            if children[0] >= 0:
                span, right = [node, *children], pipes.right[node]
                top, bottom = min(tops[one] for one in span), max(bottoms[one] for one in span)
                scene.box((right, top), (right + self.joint[node], bottom), PALE, name)
                scene.texts.append(Text((right - 2, tops[node] - 5), name[:12], GREY, 8, "end", bold=True))

    def name_species(self, scene: Scene, x: float) -> None:
        for node in self.pipes.nodes:
            if node < self.species.tree.leaves:
                y, half = self.pipes.middle[node], self.height[node] / 2
                scene.lines.append(Line([(x, y - half), (x, y + half)], GREY, 2))
                scene.texts.append(Text((x + 6, y), self.names[node], bold=True))
