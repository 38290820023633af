"""What a tree inference takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from treemend.trees.tree import Tree

SAMPLE_BOOTSTRAPS = 100  # For a step that needs a sample, if the config asks for none


@dataclass(frozen=True)
class Search:
    model: str
    seed: int
    starts: int
    bootstraps: int
    timeout: float | None = None
    threads: int = 1  # Each takes whole searches, so the trees do not depend on their number.
    spelled: Callable[[str, Path], str] = lambda model, _: model  # For raxml-ng, with a folder for its files


@dataclass(frozen=True)
class Inference:
    tree: Tree  # With supports from 0 to 100, if any
    bootstraps: list[Tree]
