"""Random numbers that depend on the seed and the purpose alone, not on the batch or the job."""

import hashlib
from functools import cached_property, partial
from typing import Any, cast

import numpy as np


class _LazyStream:
    def __init__(self, *arguments: Any) -> None:
        self._make = partial(random_stream, *arguments)

    @cached_property
    def _stream(self) -> "np.random.Generator":
        return self._make()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def lazy_stream(seed: int, *purpose: object) -> "np.random.Generator":
    """Seeding takes longer than the parsimony of a small family, which draws nothing."""
    return cast("np.random.Generator", _LazyStream(seed, *purpose))


def random_stream(seed: int, *purpose: object) -> "np.random.Generator":
    return np.random.default_rng([seed, _hash(purpose)])


def seed_for(seed: int, *purpose: object) -> int:
    """For a kernel's own generator."""
    return _hash((seed, *purpose)) % 2**30


def _hash(purpose: tuple[object, ...]) -> int:
    return int.from_bytes(hashlib.sha256(repr(purpose).encode()).digest()[:16])
