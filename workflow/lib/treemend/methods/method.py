"""A method: a chain of steps, with the model and options that they work under."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from treemend.correct.problem import Problem
from treemend.errors import InputError, nearest
from treemend.io.schema import Config, checked, schema
from treemend.methods.steps import STEPS, function_at
from treemend.reconcile.parsimony.model import Costs
from treemend.reconcile.setting import Setting
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree
from treemend.trees.weak import WeakEdges

DRAFT = ".draft"
_OF_THE_LIKELIHOOD = ["rates", "rates_by", "lineage_sorting", "transfer_model", "polyploidy", "missing_genes"]


@dataclass(frozen=True)
class Method:
    config: Config  # A mapping of `methods`, with nothing left out

    @property
    def label(self) -> str:
        return self.config["label"]

    @cached_property
    def steps(self) -> list[str]:
        return [step for step in _step_names(self.config["steps"]) if step != "none"]

    @property
    def pooled_step(self) -> str | None:
        """The first step with rates, which are fitted on all families before it runs."""
        return next((step for step in self.steps if STEPS[step].ensemble), None)

    @property
    def drafts(self) -> list[str]:
        """What comes before that fit. DRAFT marks a step's first round."""
        step = self.pooled_step
        return self.steps[: self.steps.index(step)] + [step + DRAFT] * bool(STEPS[step].draft) if step else []

    @property
    def corrections(self) -> list[str]:
        """The steps from there up to the last that does not refine."""
        first = self.steps.index(self.pooled_step) if self.pooled_step else 0
        return self.steps[first : len(self.steps) - len(self.refinements)]

    @property
    def refinements(self) -> list[str]:
        return self.steps[max((at + 1 for at, step in enumerate(self.steps) if not STEPS[step].refines), default=0) :]

    @property
    def has_likely_events(self) -> bool:
        """Whether its last step has a probabilistic model, from which its events then come."""
        return bool(self.steps and STEPS[self.steps[-1]].ensemble)

    @property
    def allows_unsampled(self) -> bool:
        """In its parsimony, which has them only if they are asked for."""
        return self.config["model"] == "dtl-dated" and "unsampled" in self.config.get("transfer_model", ())

    @property
    def _may_fit_unsampled(self) -> bool:
        wanted = self.config.get("transfer_model", ())
        return self.config["model"] != "dl" and (wanted == "auto" or "unsampled" in wanted)

    @property
    def uses_sample(self) -> bool:
        return any(STEPS[step].uses_sample for step in self.steps)

    @cached_property
    def weak_edges(self) -> WeakEdges:
        """No edge, if no step asks."""
        used = any(STEPS[step].uses_weak_edges for step in self.steps)
        return weak_edges_from(self.config["weak_edges"] if used else "none")

    def options(self, step: str) -> dict[str, Any]:
        """The step's defaults, and what the config sets."""
        rules = schema()["$defs"]["options"][step]
        return {key: self.config.get(key, rule.get("default")) for key, rule in rules.items()}

    def step(self, name: str) -> Callable[[Problem], Tree]:
        step = STEPS[name.removesuffix(DRAFT)]
        if name.endswith(DRAFT):
            return function_at(step.draft)
        return partial(function_at(step.place), **self.options(name))

    def setting(self, species: SpeciesTree) -> Setting:
        config = self.config
        return Setting(
            species,
            config["model"],
            Costs(**config["costs"]),
            keep_root=config["root"] == "keep",
            fixed_rates={f"{event}_rate": rate for event, rate in config.get("rates", {}).items()},
            missing=config.get("missing_genes", 0.0),
            allows_unsampled=self.allows_unsampled,
            transfer_parts=frozenset(["unsampled"] * self._may_fit_unsampled),
        )


def weak_edges_from(value: str | Config) -> WeakEdges:
    return WeakEdges(**value) if isinstance(value, dict) else WeakEdges(everything=value == "all")


def resolved_methods(entries: list[str | Config], config: Config) -> list[Config]:
    """Each entry as a mapping with its label, and with the config's model, costs, root and weak edges as defaults."""
    methods = [_resolved(entry, config, f"methods[{number}]") for number, entry in enumerate(entries, 1)]
    for label, count in Counter(method["label"].casefold() for method in methods).items():
        if count > 1:
            raise InputError(f"{count} methods are called `{label}`. Give each its own `label`.")
    return methods


def _resolved(entry: str | Config, config: Config, place: str) -> Config:
    entry = {"steps": entry} if isinstance(entry, str) else entry
    steps = _step_names(str(entry.get("steps", "none")))
    for step in steps:
        if step not in STEPS:
            raise InputError(
                f"unknown step `{step}` in `{place}`. Did you mean `{nearest(step, STEPS)}`? "
                f"The steps are {', '.join(STEPS)}."
            )
    definitions = schema()["$defs"]
    known = definitions["method"]["properties"].copy()
    for step in steps:
        # Steps that share an option may differ in its default, which `Method.options` fills in.
        known |= {key: _without_default(rule) for key, rule in definitions["options"][step].items()}
    own = checked(entry, definitions["method"] | {"properties": known}, place)
    keys = ["model", "root", "weak_edges"] + ["time_limit"] * (steps != ["none"])
    keys += _OF_THE_LIKELIHOOD * any(STEPS[step].ensemble for step in steps)
    keys += ["transfer_model"] * (own.get("model", config["model"]) == "dtl-dated")
    inherited = {key: config[key] for key in keys if key in config}
    method = {"label": "+".join(steps)} | inherited | own | {"costs": config["costs"] | own.get("costs", {})}
    Costs(**method["costs"])
    for step in steps:
        if STEPS[step].moves_root and method["root"] == "keep":
            raise InputError(f"`{step}` in `{place}` chooses the root. Give that method `root: optimal`.")
    return method


def _without_default(rule: Config) -> Config:
    return {key: value for key, value in rule.items() if key != "default"}


def _step_names(steps: str) -> list[str]:
    return [step.strip() for step in steps.split("+")]
