"""A picture as a list of shapes, in pixels from the top left."""

import cmath
import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#c84e00", "#008563", "#b0568c", "#e69f00", "#56b4e9"
INK, GREY, PALE = "#222222", "#666666", "#e6e9ed"

Point = tuple[float, float]

MARGIN, _NARROWEST, _TITLE = 12, 260, 12.5  # Pixels
_ALONG = [step / 12 for step in range(13)]  # An arrow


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
    italic: bool = False
    upright: bool = False  # It is read from its point upward.
    opens: str = ""  # The folded clade that a click on it shows

    @property
    def width(self) -> float:
        """A generous guess."""
        return _letters(self.words) * self.size * (1.1 if self.bold else 1)


@lru_cache(maxsize=4096)
def _letters(words: str) -> float:
    return sum(0.3 if letter in " /" else 0.76 if letter.isupper() else 0.62 for letter in words)


@dataclass
class Scene:
    title: str
    lines: list[Line] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    table: list[Mapping[str, object]] = field(default_factory=list)  # The numbers that it shows

    @property
    def size(self) -> Point:
        ends = [
            (text.at[0] + text.width * (text.anchor == "start" and not text.upright), text.at[1]) for text in self.texts
        ]
        width, height = map(max, zip(*[point for line in self.lines for point in line.points], *ends, strict=True))
        return round(width + 14), round(height + 14 - self.top)

    @property
    def top(self) -> int:
        """Headings can lie above 0."""
        return round(min([14, *(text.at[1] - text.width * text.upright for text in self.texts)]) - 14)

    def headed(self, legend: Mapping[str, str]) -> "Scene":
        """With the title and each phrase in its colour, in lines that are no wider than the picture."""
        widest, lines, x = max(self.size[0] - 14, _NARROWEST), list[list[Text]](), math.inf
        for phrase in [
            Text((0, 0), self.title, size=_TITLE, bold=True),
            *(Text((0, 0), *one) for one in legend.items()),
        ]:
            for words in textwrap.wrap(phrase.words, int(len(phrase.words) * (widest - MARGIN) / phrase.width)):
                text = phrase._replace(words=words)
                x = MARGIN if x + text.width > widest else x
                lines += [[]] * (x == MARGIN)
                lines[-1].append(text._replace(at=(x, 0)))
                x += math.inf if text.bold else text.width + 12
        first = self.top + 8 - 16 * len(lines)
        self.texts[:0] = [
            text._replace(at=(text.at[0], first + 16 * at)) for at, line in enumerate(lines) for text in line
        ]
        return self

    def untitled(self) -> "Scene":
        """For a journal, which prints its own caption."""
        self.texts = [text for text in self.texts if text.size != _TITLE]
        return self

    def box(self, corner: Point, other: Point, colour: str, title: str = "") -> None:
        (left, top), (right, bottom) = corner, other
        self.lines.append(Line([corner, (right, top), other, (left, bottom)], colour, filled=True, title=title))

    def star(self, at: Point, colour: str, title: str = "") -> None:
        rim = [complex(*at) + cmath.rect(3.2 if turn % 2 else 7.5, cmath.pi * (turn / 5 - 0.5)) for turn in range(10)]
        self.lines.append(Line([(z.real, z.imag) for z in rim], colour, filled=True, title=title))

    def arrow(self, start: Point, end: Point, colour: str, width: float, title: str = "", dashed: bool = False) -> None:
        """It bows to the left."""
        tail, tip = complex(*start), complex(*end)
        bend = (tail + tip) / 2 - min(0.2 * abs(tip - tail) + 4, 40)
        curve = [(1 - t) ** 2 * tail + 2 * t * (1 - t) * bend + t * t * tip for t in _ALONG]
        back = (bend - tip) / (abs(bend - tip) or 1) * (6 + 1.5 * width)
        curve[-1], head = tip + back / 2, [tip, tip + back * (1 + 0.42j), tip + back * (1 - 0.42j)]
        self.lines.append(Line([(z.real, z.imag) for z in curve], colour, width, dashed, title=title))
        self.lines.append(Line([(z.real, z.imag) for z in head], colour, filled=True, title=title))
