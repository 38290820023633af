"""Random numbers that depend on the seed and the purpose alone, not on the batch or the job."""

import hashlib

import numpy as np


def random_stream(seed: int, *purpose: object) -> np.random.Generator:
    return np.random.default_rng([seed, int.from_bytes(hashlib.sha256(repr(purpose).encode()).digest()[:16])])
