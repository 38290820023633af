"""What a tree inference takes and gives."""

from dataclasses import dataclass

from treemend.trees.tree import Tree


@dataclass(frozen=True)
class Search:
    model: str  # As raxml-ng names it
    seed: int
    starts: int
    bootstraps: int
    timeout: float | None = None


@dataclass(frozen=True)
class Inference:
    tree: Tree  # With supports from 0 to 100, if any
    bootstraps: list[Tree]
