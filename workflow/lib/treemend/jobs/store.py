"""The files that rules pass on, under `work/`. They are remade when the package changes, so their format is free."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from treemend.io.whole import whole

PathLike = str | Path

_PART_BYTES = 1 << 18
_END_OF_PART = None


@dataclass(frozen=True)
class Stored:
    """The items of these files, read one at a time."""

    paths: Sequence[PathLike]

    def __iter__(self) -> Iterator[Any]:
        for path in self.paths:
            with Path(path).open("rb") as file:
                while file.peek(1):
                    load = pickle.Unpickler(file).load
                    while (item := load()) is not _END_OF_PART:
                        yield item


def save_all(path: PathLike, items: Iterable[Any]) -> None:
    """Write one item at a time, and give the file its name only when it is whole.

    The items of a part share one pickler, which then names each class only once, but keeps them all in memory.
    """
    with whole(Path(path)) as partial, partial.open("wb") as file:
        pickler, start = _pickler(file), 0
        for item in items:
            pickler.dump(item)
            if file.tell() > start + _PART_BYTES:
                pickler.dump(_END_OF_PART)
                pickler, start = _pickler(file), file.tell()
        pickler.dump(_END_OF_PART)


def _pickler(file: BinaryIO) -> pickle.Pickler:
    import numpy as np  # Not every job that reads needs it.

    def quickly(array: np.ndarray) -> tuple[Any, ...]:
        """NumPy's own way takes several times as long for a small array."""
        return np.ndarray, (array.shape, array.dtype, bytearray(array.data))

    pickler = pickle.Pickler(file, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {np.ndarray: quickly}
    return pickler


def listed_entries(results: Path, fingerprint: str) -> Path:
    """The file that lists a batch's families. No rule makes it: a change in one would then redo every batch."""
    return results / "work" / "listed" / fingerprint
