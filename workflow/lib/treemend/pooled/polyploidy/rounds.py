"""All else that is pooled, fitted anew under each set of polyploidies that the search reaches."""

from dataclasses import dataclass, replace

from treemend.pooled.choosing import Choice, Chooser
from treemend.pooled.polyploidy.fit import Explanation
from treemend.pooled.varying import Variation, fit_variation
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.model import GeneModel

Events = tuple[Polyploidy, ...]


@dataclass(frozen=True, eq=False)
class Pooled:
    chooser: Chooser
    plain: GeneModel  # With the polyploidies, and none of what is chosen
    choice: Choice
    variation: Variation

    @classmethod
    def of(cls, chooser: Chooser, plain: GeneModel, choice: Choice | None = None) -> "Pooled":
        choice = choice or chooser.best(plain)
        found, families = choice.candidate, [*choice.families.values()]
        # Single duplications compete with a polyploidy, so their rates need all the families that its odds rest on.
        if plain.polyploidies and len(families) < len(chooser.families) and not chooser.redrawing:
            families = found.model.pruned(found.rates, [*chooser.families.values()])
        variation = fit_variation(found.model, found.rates, families, chooser.config["rates_by"])
        return cls(chooser, plain, choice, variation)

    @property
    def events(self) -> Events:
        return self.plain.polyploidies

    def explanation(self, given: int = 0) -> Explanation:
        model = self.choice.candidate.model.with_factors(self.variation.branch_factors)
        rates, families = self.variation.rates, [*self.chooser.families.values()]
        # Without transfers, a hybrid's trees would be among the first to go.
        return Explanation.of(model, rates, model.pruned(rates, families) if rates.transfer_rate else families, given)

    def with_events(self, events: Events) -> "Pooled":
        """Trees that were corrected without a hybrid have been bent to hide it, so they are drawn again."""
        plain, chooser = replace(self.plain, polyploidies=events), self.chooser
        is_new = {one[:2] for one in events if one.is_hybrid} - {one[:2] for one in self.events}
        if is_new and chooser.redrawing:
            families = dict(chooser.families)
            chooser.redrawing(families)(plain.process(self.choice.candidate.rates))
            chooser = replace(chooser, families=families)
        return Pooled.of(chooser, plain)

    def with_odds(self, events: Events) -> "Pooled":
        """The same events, which leave the choice of processes as it is."""
        found = replace(self.choice.candidate, model=replace(self.choice.candidate.model, polyploidies=events))
        return Pooled.of(self.chooser, replace(self.plain, polyploidies=events), self.choice._replace(candidate=found))
