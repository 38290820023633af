"""The part of a run that one job works on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from treemend.io.schema import Config
from treemend.methods.method import Method
from treemend.plan.batches import Batch
from treemend.plan.plan import Plan
from treemend.trees.weak import WeakEdges


@dataclass(frozen=True)
class Scope:
    plans: Mapping[str, Plan]  # By folder under results/
    wildcards: Mapping[str, str]  # `run`, and those of the job's rule

    @property
    def plan(self) -> Plan:
        return self.plans[self.wildcards["run"]]

    @property
    def config(self) -> Config:
        return self.plan.config

    @property
    def method(self) -> Method:
        return self.plan.methods[self.wildcards["method"]]

    @property
    def batch(self) -> int:
        return int(self.wildcards["batch"])

    @property
    def batches(self) -> list[Batch]:
        return [self.plan.batches[self.batch]] if "batch" in self.wildcards else self.plan.batches

    @property
    def weak_edges(self) -> WeakEdges:
        if "method" in self.wildcards:
            return self.method.weak_edges
        in_use = (method.weak_edges for method in self.plan.methods.values())
        return next(rule for rule in in_use if rule.key == self.wildcards["weak_edges"])

    def values(self, wildcard: str) -> Sequence[object]:
        """The job's own value of a wildcard, or else all that the run has."""
        if wildcard in self.wildcards:
            return [self.wildcards[wildcard]]
        match wildcard, self.config.get("species_search", {}):
            case "batch", _:
                return range(len(self.plan.batches))
            case "method", _:
                return list(self.plan.methods)
            case "weak_edges", _:
                return [self.weak_edges.key]
            case "start", search:
                return range(search["starts"])
            case "k", search:
                return search["scan"].get("k", [search["k"]])
            case "length", search:
                return search["scan"]["lengths"]
            case "rival", _:
                return list(self.config["study"]["forests"])
        raise KeyError(wildcard)

    def each_run(self) -> Iterator["Scope"]:
        return (self._with(run=run) for run in self.plans)

    def each_method(self) -> Iterator["Scope"]:
        return (self._with(method=str(label)) for label in self.values("method"))

    def at_source(self) -> "Scope":
        """In the run that makes this one's families."""
        return self._with(run=self.plan.source or self.wildcards["run"])

    def _with(self, **wildcards: str) -> "Scope":
        return replace(self, wildcards={**self.wildcards, **wildcards})
