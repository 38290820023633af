"""A species tree with a row for each node, and a table beside it.

Each node's row lies between those of its two subtrees, so that nothing of the tree is to its right.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from treemend.draw.scene import BLUE, GREY, INK, MARGIN, PALE, Line, Scene, Text
from treemend.draw.view import View
from treemend.results.table import Row
from treemend.trees.species import depths

ROW, _BAR = 15, 130  # Pixels

Part = tuple[float, str, str]  # Of a bar: its size, colour and title
Stack = Sequence[Part]


class Ladder:
    """What is given for the nodes is a list over all of the species tree's."""

    def __init__(self, title: str, view: View, width: float = 220, beyond: float = 0) -> None:
        """`width` is the tree's, at full room. It leaves `beyond` of its units free above its top."""
        self.scene, self.view, species = Scene(title), view, view.species
        self.y = {node: float(ROW * row + 14) for row, node in enumerate(view.nodes)}
        length, inside = species.tree.length[:-1], species.lca[view.top] == view.top
        is_to_scale = (length >= 0).all() and length[inside[:-1]][: inside.sum() - 1].any()
        depth = depths(species.tree.parent, length) if is_to_scale else -np.log(species.tips_below)
        depth = depth - depth[view.top] + beyond
        self.unit, self.x = width * view.room / (depth[inside].max() or 1), MARGIN + 8 + width * view.room + 6
        self.right = MARGIN + 8 + self.unit * depth
        self.left = np.where(np.arange(len(depth)) == view.top, self.right - 8, self.right[species.tree.parent])
        for node in view.nodes:
            self._draw_branch(node)
        if is_to_scale:
            self._draw_scale(width * view.room)
        self.column([self.name(node) for node in range(species.tree.size)])

    def name(self, node: int) -> Text:
        view, own = self.view, self.view.species.names[node]
        if node in view.folded:
            return Text((0, 0), view.label(node), BLUE, opens=own)
        is_binomial = view.is_end(node) and " " in view.names.get(own, "")
        return Text(
            (0, 0), view.label(node), INK if view.is_end(node) or own in view.names else GREY, italic=is_binomial
        )

    def column(self, cells: Sequence[Text]) -> None:
        texts = [cells[node]._replace(at=(self.x, y)) for node, y in self.y.items() if cells[node].words]
        self.scene.texts += texts
        self.x += max((0.93 * text.width + 8 for text in texts), default=0)

    def bars(
        self, stacks: Sequence[Stack], most: float, sign: str | None = "", spans: Sequence[Sequence[float]] = ()
    ) -> None:
        """A bar's sum follows it, unless `sign` is None. `spans` are the two ends of its interval, if it has one."""
        widest, unit = 0.0, _BAR * self.view.room / (most or 1)
        for node, y in self.y.items():
            x = self.x
            for size, colour, title in stacks[node]:
                if unit * size >= 0.3:
                    self.scene.box((x, y - 4.5), (x := x + unit * size, y + 4.5), colour, title)
            if spans and spans[node]:
                self.scene.lines.append(Line([(self.x + unit * end, y) for end in spans[node]], INK, 1))
                x = max(x, self.x + unit * spans[node][1])
            if sign is not None and (total := round(sum(size for size, _, _ in stacks[node]))):
                self.scene.texts.append(text := Text((x + 3, y), f"{sign}{total:,}", size=10))
                x += text.width
            widest = max(widest, x - self.x)
        self.x += widest + 12

    def mark(self, node: int, colour: str) -> None:
        """Colour the branch above a node."""
        if y := self.y.get(node):
            self.scene.lines.append(Line([(self.left[node] - 1, y), (self.right[node] + 1, y)], colour, 5))

    def stars(self, node: int, titles: Sequence[str], colour: str) -> None:
        """Along the branch above a node, or on its folded clade."""
        if (row := self.view.row_of[node]) >= 0:
            for at, title in enumerate(titles, 1):
                x = self.left[node] + (self.right[node] - self.left[node]) * at / (len(titles) + 1)
                self.scene.star((x, self.y[self.view.nodes[row]]), colour, title)

    def finished(self, legend: Mapping[str, str], rows: Sequence[Row | None] = ()) -> Scene:
        """`rows` are the nodes' own, for its table."""
        self.scene.table += [{"name": self.view.label(x), **row} for x in self.y if rows and (row := rows[x])]
        return self.scene.headed({**legend, **({"(n) a folded clade of n species": BLUE} if self.view.folded else {})})

    def _draw_branch(self, node: int) -> None:
        species, lines, y, x = self.view.species, self.scene.lines, self.y[node], self.right[node]
        above = self.y.get(int(species.tree.parent[node]), y)
        lines.append(Line([(x, y), (self.x - 3, y)], PALE, 1.2))
        lines.append(
            Line([(self.left[node], above), (self.left[node], y), (x, y)], INK, 1.2, title=self.view.label(node))
        )
        if node in self.view.folded:
            end = self.right[species.lca[node] == node].max()
            lines.append(Line([(x, y), (end, y - 5), (end, y + 5)], "#aab2bb", filled=True))

    def _draw_scale(self, width: float) -> None:
        """An axis of ages if the tree is dated, and else a bar."""
        y, least = max(self.y.values()) + ROW, min(42, 0.4 * width) / self.unit
        power = 10.0 ** math.floor(math.log10(least))
        step = power * next(times for times in (1, 2, 5, 10) if power * times >= least)
        is_dated, end = self.view.species.is_dated, MARGIN + 8 + width
        ticks = {end - self.unit * step * at: step * at for at in range(int(width / self.unit / step + 1e-6) + 1)}
        ticks = ticks if is_dated else {MARGIN + 8: 0, MARGIN + 8 + self.unit * step: step}
        self.scene.lines.append(Line([(MARGIN + 8, y), (max(ticks), y)], GREY, 1))
        self.scene.texts.append(Text((max(ticks) + 6, y), "age" if is_dated else "length", GREY, 10))
        for x, value in ticks.items():
            self.scene.lines.append(Line([(x, y), (x, y + 3)], GREY, 1))
            self.scene.texts.append(Text((x, y + 10), f"{value:g}", GREY, 10, "middle"))
