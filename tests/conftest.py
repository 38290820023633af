import zlib

import numpy as np
import pytest

pytest.register_assert_rewrite("reference", "running")


@pytest.fixture
def rng(request):
    """Seeded by the test's name."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))
