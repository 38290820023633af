"""The species tree, with all families' events on its branches."""

from collections.abc import Iterator, Sequence

import numpy as np

from treemend.draw.pipes import Pipes, lay_out
from treemend.draw.scene import BLUE, GREEN, GREY, INK, PURPLE, SKY, VERMILION, Line, Scene, Text
from treemend.results.table import Row
from treemend.trees.species import SpeciesTree

ARROWS = 8
_ROW, _SIZE, _WIDTH, _ARROW_ROOM = 42, 11, 800, 130  # Pixels
_LEGEND = {"D duplications": VERMILION, "L losses": PURPLE, "T transfers in/out": BLUE, "G gene copies": GREEN}


def draw_species(title: str, species: SpeciesTree, branches: Sequence[Row], transfers: Sequence[Row]) -> Scene:
    """The rows are one method's, of branches.tsv and transfers.tsv."""
    labels, size, scene = list(map(_labels, branches)), species.tree.size, Scene(title)
    length = np.array([12 + max(_width(texts[:2]), _width(texts[2:])) for texts in labels])
    length[: species.tree.leaves] = _ARROW_ROOM
    pipes = lay_out(species, size - 1, length, np.full(size, float(_ROW)), np.zeros(size), (12, 54), _WIDTH)
    number = {name: node for node, name in enumerate(species.names)}
    strongest = best_supported_transfers(transfers)
    for rank, row in reversed(list(enumerate(strongest))):
        ends = [
            (pipes.right[number[row[key]]] - _inset(species, number[row[key]], rank), pipes.middle[number[row[key]]])
            for key in ("donor", "recipient")
        ]
        words = f"{row['donor']} to {row['recipient']}: {row['transfers']} written, {_expected(row):.1f} expected"
        scene.arrow(ends[0], ends[1], SKY, 1 + 2.5 * _expected(row) / _expected(strongest[0]), words)
    for node in pipes.nodes:
        left, right, y, name = pipes.left[node], pipes.right[node], pipes.middle[node], species.names[node]
        above = pipes.middle[species.tree.parent[node]] if node < size - 1 else y
        scene.lines.append(Line([(left, above), (left, y), (right, y)], INK, 1.3, title=name))
        if node >= species.tree.leaves:
            scene.texts.append(Text((right + 3, y), name[:12], GREY, 9))
            scene.texts += [*_in_line(labels[node][:2], left + 5, y - 8), *_in_line(labels[node][2:], left + 5, y + 8)]
    scene.texts += _tip_table(species.tree.names, labels, pipes)
    _legend(scene, len(strongest))
    return scene


def best_supported_transfers(transfers: Sequence[Row]) -> list[Row]:
    """Only pairs that a written history holds, so that the arrows agree with the labels."""
    written = (row for row in transfers if row["transfers"] != "0" and _expected(row) > 0)
    return sorted(written, key=_expected, reverse=True)[:ARROWS]


def _inset(species: SpeciesTree, node: int, rank: int) -> float:
    """Arrows between tips are spread out."""
    return 8 + rank * _ARROW_ROOM / (1.5 * ARROWS) if node < species.tree.leaves else 6


def _expected(row: Row) -> float:
    return float(row["expected_transfers"])


def _labels(row: Row) -> list[Text]:
    """In the legend's order. Counts of 0 are empty."""
    moved = f"{row['transfers_in']}/{row['transfers_out']}"
    counts = [row["duplications"], row["losses"], "0" if moved == "0/0" else moved, row["copies"]]
    return [
        Text((0, 0), f"{words[0]} {count}" * (count != "0"), colour, _SIZE)
        for (words, colour), count in zip(_LEGEND.items(), counts, strict=True)
    ]


def _width(texts: list[Text]) -> float:
    return sum(text.width + 5 for text in texts if text.words)


def _in_line(texts: list[Text], x: float, y: float) -> list[Text]:
    return [text._replace(at=(x + _width(texts[:at]), y)) for at, text in enumerate(texts) if text.words]


def _tip_table(names: list[str], labels: list[list[Text]], pipes: Pipes) -> Iterator[Text]:
    """A tip's counts follow its name, which leaves its branch free for the arrows."""
    rows = [[Text((0, 0), name, INK, 12, bold=True), *texts] for name, texts in zip(names, labels, strict=False)]
    x = pipes.right[0] + 5
    for column in zip(*rows, strict=True):
        yield from (text._replace(at=(x, pipes.middle[tip])) for tip, text in enumerate(column) if text.words)
        x += max(text.width for text in column) + 8


def _legend(scene: Scene, arrows: int) -> None:
    scene.texts.append(Text((12, 14), scene.title, size=14, bold=True))
    x = 12.0
    for words, colour in (
        _LEGEND | ({f"arrows: the {arrows} best-supported transfers, wider if more frequent": GREY} if arrows else {})
    ).items():
        scene.texts.append(text := Text((x, 36), words, colour))
        x += text.width + 14
