"""A species tree with a row for each node, and a table beside it.

Each node's row lies between those of its two subtrees, so that nothing of the tree is to its right. Arrows run between
the tree and the names, where there is no text.
"""

from collections.abc import Sequence
from typing import NamedTuple

from treemend.draw.scene import GREY, INK, PALE, Line, Point, Scene, Text
from treemend.trees.species import SpeciesTree

_MARGIN, _TOP, _ROW, _LANE, _BAR, _TREE = 12, 66, 17, 12, 130, 260  # Pixels


class Arrow(NamedTuple):
    donor: int
    recipient: int
    width: float
    title: str


class Ladder:
    def __init__(self, title: str, species: SpeciesTree, legend: dict[str, str], arrows: Sequence[Arrow], colour: str):
        """`legend` has the colour of each phrase, and `colour` is that of the arrows."""
        self.scene, self.y = Scene(title), [float(_TOP + _ROW * row) for row in _rows(species)]
        self.scene.texts.append(Text((_MARGIN, 14), title, size=14, bold=True))
        self.x: float = _MARGIN
        self._branches: list[list[Point]] = []
        for words, own in legend.items():
            self.scene.texts.append(text := Text((self.x, 36), words, own))
            self.x += text.width + 14
        self.x = self._draw_tree(species, 16 + _LANE * len(arrows))
        for lane, arrow in enumerate(arrows, 1):
            self._draw_arrow(arrow, self.x - 8 - _LANE * lane, colour)
        self.column([Text((0, 0), name, INK, 12, bold=True) for name in species.tree.names], species.names)

    def column(self, cells: Sequence[Text], others: Sequence[str] = ()) -> None:
        """A text for each node. After the last, the rest of `others` are written in grey."""
        cells = [*cells, *(Text((0, 0), words, GREY) for words in others[len(cells) :])]
        self.scene.texts += [cell._replace(at=(self.x, y)) for cell, y in zip(cells, self.y, strict=True) if cell.words]
        self.x += max(cell.width for cell in cells) + 10

    def bars(self, stacks: Sequence[Sequence[tuple[float, str, str]]], most: float, sign: str | None = "") -> None:
        """For each node, the size, colour and title of each part of its bar. Its sum follows, unless `sign` is None."""
        widest = 0.0
        for stack, y in zip(stacks, self.y, strict=True):
            x = self.x
            for size, colour, title in stack:
                if (width := _BAR * size / (most or 1)) >= 0.3:
                    self.scene.box((x, y - 5), (x + width, y + 5), colour, title)
                    x += width
            widest = max(widest, x - self.x)
            if sign is not None and (total := round(sum(size for size, _, _ in stack))):
                self.scene.texts.append(text := Text((x + 4, y), f"{sign}{total:,}"))
                widest = max(widest, x + text.width - self.x)
        self.x += widest + 18

    def mark(self, node: int, colour: str) -> None:
        """Colour the branch above a node."""
        self.scene.lines.append(Line(self._branches[node], colour, 5))

    def stars(self, node: int, titles: Sequence[str], colour: str) -> None:
        """Along the branch above a node."""
        (left, y), (right, _) = self._branches[node]
        for at, title in enumerate(titles, 1):
            self.scene.star((left + (right - left) * at / (len(titles) + 1), y), colour, title)

    def _draw_tree(self, species: SpeciesTree, gap: float) -> float:
        """Returns where the names start."""
        tree, step = species.tree, min(_TREE / (species.depth.max() + 1), 30)
        tips = _MARGIN + step * (species.depth.max() + 1)
        for node, depth in enumerate(species.depth.tolist()):
            left, y, above = _MARGIN + step * depth, self.y[node], self.y[tree.parent[node]]
            right = tips if node < tree.leaves else left + step
            self._branches.append([(left, y), (right, y)])
            self.scene.lines.append(Line([(right, y), (tips + gap - 3, y)], PALE, 1.5))
            self.scene.lines.append(Line([(left, above), (left, y), (right, y)], INK, 1.3, title=species.names[node]))
        return float(tips + gap)

    def _draw_arrow(self, arrow: Arrow, lane: float, colour: str) -> None:
        start, end, tip = self.y[arrow.donor] - 2, self.y[arrow.recipient] + 2, self.x - 3
        path = [(tip, start), (lane, start), (lane, end), (tip - 6, end)]
        self.scene.lines.append(Line(path, colour, arrow.width, title=arrow.title))
        self.scene.lines.append(Line([(tip, end), (tip - 9, end - 4), (tip - 9, end + 4)], colour, filled=True))


def _rows(species: SpeciesTree) -> list[int]:
    """The subtree with the earlier species is on top."""
    tree, children = species.tree, species.children.tolist()
    first, size, rows = list(range(tree.size)), [1] * tree.size, [0] * tree.size
    for node in range(tree.leaves, tree.size):
        a, b = children[node] = sorted(children[node], key=first.__getitem__)
        first[node], size[node] = first[a], size[a] + size[b] + 1
    for node in reversed(range(tree.leaves, tree.size)):  # A node's entry is first the top row of its subtree.
        a, b = children[node]
        rows[a], rows[b], rows[node] = rows[node], rows[node] + size[a] + 1, rows[node] + size[a]
    return rows
