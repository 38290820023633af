import zlib

import numpy as np
import pytest

from treemend.errors.limits import LIMITS, Limits

pytest.register_assert_rewrite("faulty_program", "reference", "running", "stages.one_family")


@pytest.fixture
def rng(request):
    """Seeded by the test's name."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture(autouse=True)
def no_limits():
    """Planning a run sets the limits of the whole process."""
    LIMITS.set(vars(Limits()))
