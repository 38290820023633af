"""What a stage is given, by a rule or by the Python interface."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Job:
    settings: dict[str, Any]  # See `Stage.settings`
    products: Mapping[str, Iterable[Any]]  # Those that the stage takes
    folder: Path  # Of the run's results
    inferences: Path
    wildcards: Mapping[str, str] = field(default_factory=dict)
    outputs: Mapping[str, Path] = field(default_factory=dict)  # For a stage that writes results
    threads: int = 1

    def all(self, product: str) -> Iterator[Any]:
        return iter(self.products.get(product, ()))

    def one(self, product: str) -> Any:
        """None if no stage gave it."""
        return next(self.all(product), None)
