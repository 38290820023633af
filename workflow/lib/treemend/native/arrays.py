"""Short names for array types."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Keys = NDArray[np.uint64]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

WIDTH = 16  # The numbers in one value of `lanes`, unless its name says eight

# A kernel can loop over a tuple only if its items have one width.
wide: Callable[[Any], int] = np.int64  # type: ignore[assignment]
