"""A picture as a list of shapes, in pixels from the top left, and how to save it as SVG or PDF."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treemend.errors import InputError
from treemend.io.text import whole, write_whole
from treemend.report.markup import xml_text

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#c84e00", "#008563", "#b0568c", "#e69f00", "#56b4e9"
INK, GREY, PALE = "#222222", "#666666", "#e6e9ed"

Point = tuple[float, float]


class Line(NamedTuple):
    points: list[Point]
    colour: str = INK
    width: float = 1.2
    dashed: bool = False
    filled: bool = False
    title: str = ""  # Shown on hovering


class Text(NamedTuple):
    at: Point  # Its vertical middle
    words: str
    colour: str = INK
    size: float = 11
    anchor: str = "start"
    bold: bool = False

    @property
    def width(self) -> float:
        """A generous guess."""
        letters = sum(0.3 if letter in " /" else 0.76 if letter.isupper() else 0.58 for letter in self.words)
        return letters * self.size * (1.1 if self.bold else 1)


@dataclass
class Scene:
    title: str
    lines: list[Line] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    @property
    def size(self) -> Point:
        ends = [(text.at[0] + text.width * (text.anchor == "start"), text.at[1]) for text in self.texts]
        width, height = np.max([point for line in self.lines for point in line.points] + ends, axis=0)
        return round(width + 14), round(height + 14)

    def box(self, corner: Point, other: Point, colour: str, title: str = "") -> None:
        (left, top), (right, bottom) = corner, other
        self.lines.append(Line([corner, (right, top), other, (left, bottom)], colour, filled=True, title=title))

    def arrow(self, start: Point, end: Point, colour: str, width: float, title: str = "", dashed: bool = False) -> None:
        """It bows to the left."""
        tail, tip = complex(*start), complex(*end)
        bend = (tail + tip) / 2 - min(0.2 * abs(tip - tail) + 4, 40)
        curve = [(1 - t) ** 2 * tail + 2 * t * (1 - t) * bend + t * t * tip for t in np.linspace(0, 1, 13)]
        back = (bend - tip) / (abs(bend - tip) or 1) * (6 + 1.5 * width)
        curve[-1], head = tip + back / 2, [tip, tip + back * (1 + 0.42j), tip + back * (1 - 0.42j)]
        self.lines.append(Line([(z.real, z.imag) for z in curve], colour, width, dashed, title=title))
        self.lines.append(Line([(z.real, z.imag) for z in head], colour, filled=True, title=title))


def format_svg(scene: Scene) -> str:
    width, height = scene.size
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{xml_text(scene.title)}" font-family="Helvetica,Arial,sans-serif" fill="none">'
        '<rect width="100%" height="100%" fill="#fff"/>'
    ]
    for line in scene.lines:
        path = "M" + " ".join(f"{round(x, 1):g},{round(y, 1):g}" for x, y in line.points)
        paint = f'fill="{line.colour}"' if line.filled else f'stroke="{line.colour}" stroke-width="{line.width:.2g}"'
        end = f"><title>{xml_text(line.title)}</title></path>" if line.title else "/>"
        parts.append(f'<path d="{path}" {paint}' + ' stroke-dasharray="5 3"' * line.dashed + end)
    parts.append('<g stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke">')
    for (x, y), words, colour, size, anchor, bold in scene.texts:
        style = f' text-anchor="{anchor}"' * (anchor != "start") + ' font-weight="bold"' * bold
        place = f'x="{x:.0f}" y="{y + 0.35 * size:.0f}" font-size="{size:g}"'
        parts.append(f'<text {place} fill="{colour}"{style}>{xml_text(words)}</text>')
    return "".join(parts) + "</g></svg>\n"


def save_scene(scene: Scene, path: Path) -> None:
    if path.suffix.lower() == ".svg":
        write_whole(path, format_svg(scene))
    elif path.suffix.lower() == ".pdf":
        _save_pdf(scene, path)
    else:
        raise InputError(f"{path}: is neither SVG nor PDF. End the name in .svg or .pdf.")


def _save_pdf(scene: Scene, path: Path) -> None:
    from matplotlib.figure import Figure  # Slow to import, and a run needs only SVG.

    width, height = scene.size
    figure = Figure((width / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    for order, line in enumerate(scene.lines):
        xs, ys = zip(*line.points, strict=True)
        if line.filled:
            axes.fill(xs, ys, color=line.colour, linewidth=0, zorder=order)
        else:
            axes.plot(xs, ys, "--" if line.dashed else "-", color=line.colour, linewidth=line.width, zorder=order)
    for (x, y), words, colour, size, anchor, bold in scene.texts:
        side, weight = {"start": "left", "middle": "center", "end": "right"}[anchor], "bold" if bold else "normal"
        style = {"color": colour, "size": 0.9 * size, "weight": weight, "ha": side, "va": "center"}
        axes.text(x, y, words, style, parse_math=False, zorder=len(scene.lines))
    with whole(path) as partial:
        figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
