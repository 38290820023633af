"""Allow for many tests."""

import numpy as np

from treemend.native.arrays import Floats


def q_values(scaled: Floats) -> Floats:
    """Benjamini and Hochberg's, from p-values times the number of tests. The largest p-values may be left out."""
    order = scaled.argsort(kind="stable")
    ranked = np.minimum.accumulate((scaled[order] / np.arange(1, len(order) + 1))[::-1])[::-1]
    return ranked.clip(max=1)[order.argsort()]
