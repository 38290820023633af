"""Sixteen single-precision numbers as one value, or eight of either precision, for vector instructions in kernels.

LLVM maps a `Lanes` value to whatever registers the CPU has. Kernels add, subtract, multiply and divide them like
numbers. Indices are not checked. `splat`, `exponent` and `power_of_two` are for sixteen alone.
"""

from typing import Any

import numpy as np

from treemend.native.arrays import WIDTH, Singles
from treemend.native.jit import intrinsic

Lanes = Any


class _PlainLanes(np.ndarray):
    """A value, which `+=` must not change under its other names."""

    __iadd__, __isub__, __imul__ = np.ndarray.__add__, np.ndarray.__sub__, np.ndarray.__mul__  # type: ignore[assignment]


@intrinsic
def load(array: np.ndarray, index: int) -> Lanes:
    return array.flat[index : index + WIDTH].view(_PlainLanes)


@intrinsic
def load_eight(array: np.ndarray, index: int) -> Lanes:
    return array.flat[index : index + 8].view(_PlainLanes)


@intrinsic
def store(array: np.ndarray, index: int, value: Lanes) -> None:
    array.flat[index : index + len(value)] = value


@intrinsic
def broadcast(array: np.ndarray, index: int) -> Lanes:
    """One element of an array in every lane."""
    return np.full(WIDTH, array.flat[index]).view(_PlainLanes)


@intrinsic
def broadcast_eight(array: np.ndarray, index: int) -> Lanes:
    return np.full(8, array.flat[index]).view(_PlainLanes)


@intrinsic
def splat(number: float) -> Lanes:
    return np.full(WIDTH, number, np.float32).view(_PlainLanes)


@intrinsic
def fma(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    return a * b + c


@intrinsic
def maximum(a: Lanes, b: Lanes) -> Lanes:
    return np.maximum(a, b)


@intrinsic
def interleaved(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """The lanes of both in turn: those of their first halves, and those of their second."""
    first, second = np.column_stack([a, b]).reshape(2, -1).view(_PlainLanes)
    return first, second


@intrinsic
def exponent(positive: Lanes) -> Lanes:
    """floor(log2(x))"""
    return (np.frexp(positive)[1] - 1).astype(np.float32)


@intrinsic
def power_of_two(whole: Lanes) -> Lanes:
    """For numbers from −126 to 127."""
    return np.exp2(whole)


@intrinsic
def total(value: Lanes) -> float:
    """The sum of the lanes, in an order that is the same on every CPU."""
    while half := len(value) // 2:
        value = value[:half] + value[half:]
    return float(value[0])


def aligned(rows: int, width: int) -> Singles:
    """An uninitialised table whose rows start on cache lines, if `width` is a multiple of WIDTH."""
    memory = np.empty(rows * width + WIDTH, np.float32)
    start = -memory.ctypes.data // 4 % WIDTH
    return memory[start : start + rows * width].reshape(rows, width)
