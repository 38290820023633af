"""The files that rules pass on, under `work/`. They are remade when the package changes, so their format is free."""

import pickle
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from treemend.io.whole import whole

PathLike = str | Path


def save_all(path: PathLike, items: Iterable[Any]) -> None:
    """Write one item at a time, and give the file its name only when it is whole."""
    with whole(Path(path)) as partial, partial.open("wb") as file:
        for item in items:
            pickle.dump(item, file, pickle.HIGHEST_PROTOCOL)


def load_all(*paths: PathLike) -> Iterator[Any]:
    for path in paths:
        with Path(path).open("rb") as file:
            while file.peek(1):
                yield pickle.load(file)


def save(path: PathLike, item: Any) -> None:
    save_all(path, [item])


def load(path: PathLike) -> Any:
    (item,) = load_all(path)
    return item
