"""Sixteen single-precision numbers as one value, for kernels that need vector instructions.

LLVM maps a `Lanes` value to whatever registers the CPU has. Kernels add, subtract, multiply and divide them like
numbers. Indices are not checked.
"""

from typing import Any

import numpy as np

from treemend.native.arrays import Singles
from treemend.native.jit import Intrinsic

WIDTH = 16

Lanes = Any

load = Intrinsic("load")  # The numbers from `index` on.
store = Intrinsic("store")  # Write the numbers from `index` on.
broadcast = Intrinsic("broadcast")  # One element of an array in every lane.
splat = Intrinsic("splat")  # A number in every lane.
fma = Intrinsic("fma")  # Of a, b and c: a * b + c
maximum = Intrinsic("maximum")  # The larger in each lane.
exponent = Intrinsic("exponent")  # floor(log2(x))
power_of_two = Intrinsic("power_of_two")  # 2^x for whole x from -126 to 127.
total = Intrinsic("total")  # The sum of the lanes, in an order that is the same on every CPU.


def aligned(rows: int, width: int) -> Singles:
    """An uninitialised table whose rows start on cache lines, if `width` is a multiple of WIDTH."""
    memory = np.empty(rows * width + WIDTH, np.float32)
    start = -memory.ctypes.data // 4 % WIDTH
    return memory[start : start + rows * width].reshape(rows, width)
