"""The files that rules pass on, under `work/`. They are remade when the package changes, so their format is free."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from treemend.io.whole import whole

PathLike = str | Path


@dataclass(frozen=True)
class Stored:
    """The items of these files, read one at a time."""

    paths: Sequence[PathLike]

    def __iter__(self) -> Iterator[Any]:
        for path in self.paths:
            with Path(path).open("rb") as file:
                while file.peek(1):
                    yield pickle.load(file)


def save_all(path: PathLike, items: Iterable[Any]) -> None:
    """Write one item at a time, and give the file its name only when it is whole."""
    with whole(Path(path)) as partial, partial.open("wb") as file:
        for item in items:
            pickle.dump(item, file, pickle.HIGHEST_PROTOCOL)


def listed_entries(results: Path, fingerprint: str) -> Path:
    """The file that lists a batch's families. No rule makes it: a change in one would then redo every batch."""
    return results / "work" / "listed" / fingerprint
