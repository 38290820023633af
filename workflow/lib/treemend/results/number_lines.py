"""Long tables of names and numbers, written by a kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bytes, Floats, Ints
from treemend.native.jit import inline, kernel

_TAB, _NEWLINE, _POINT, _ZERO = b"\t\n.0"
_SCALE, _WIDEST = 10_000, 25  # Four decimals


class Words(NamedTuple):
    letters: Bytes
    start: np.ndarray  # Of each word, then the number of letters

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Words":
        encoded = [cell.encode() for cell in cells]
        return cls(np.frombuffer(b"".join(encoded), np.uint8), np.cumsum([0, *map(len, encoded)]))

    def followed_by(self, other: "Words") -> "Words":
        return Words(
            np.concatenate([self.letters, other.letters]), np.append(self.start, self.start[-1] + other.start[1:])
        )


def number_lines(start: str, words: Words, labels: Ints, values: Floats) -> str:
    """A line for each row: `start`, the words that `labels` number, then the values, which are 0 or more or NaN."""
    return _lines(np.frombuffer(start.encode(), np.uint8), words, labels, values).tobytes().decode()


@kernel
def _lines(start: Bytes, words: Words, labels: Ints, values: Floats) -> Bytes:
    size = len(values) * (len(start) + _WIDEST * values.shape[1])
    for row in labels:
        for word in row:
            size += words.start[word + 1] - words.start[word] + 1
    text, at = np.empty(size, np.uint8), 0
    for line in range(len(values)):
        at = _copy(start, text, at)
        for word in labels[line]:
            at = _copy(words.letters[words.start[word] : words.start[word + 1]], text, at) + 1
            text[at - 1] = _TAB
        for value in values[line]:
            at = (at if np.isnan(value) else _number(int(value * _SCALE + 0.5), text, at)) + 1
            text[at - 1] = _TAB
        text[at - 1] = _NEWLINE
    return text[:at]


@inline
def _copy(letters: Bytes, text: Bytes, at: int) -> int:
    for offset in range(len(letters)):
        text[at + offset] = letters[offset]
    return at + len(letters)


@inline
def _number(scaled: int, text: Bytes, at: int) -> int:
    """Without zeros at the end of its decimals."""
    unit = _SCALE
    while 10 * unit <= scaled:
        unit *= 10
    while unit >= _SCALE or scaled:
        if unit == _SCALE // 10:
            text[at], at = _POINT, at + 1
        digit = scaled // unit if scaled else 0
        text[at], at, scaled, unit = _ZERO + digit, at + 1, scaled - digit * unit, unit // 10
    return at
