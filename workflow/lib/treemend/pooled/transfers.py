"""Fit what transfers are like: through unsampled lineages, between relatives, and replacing."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from treemend.native.arrays import Floats
from treemend.pooled.replacement import fit_replacement, replacement_gains
from treemend.pooled.trials import LEAST_GAIN_EACH, Trial
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import OF_PART, RATES, GeneRates
from treemend.reconcile.optimise import Fit

ROUGH = 0.5  # The log-likelihood that a fit may leave, where little rests on it


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model with its fit, and the trials that led to it."""

    model: GeneModel
    fit: Fit
    trials: tuple[Trial, ...] = ()

    @classmethod
    def roughly_fitted(
        cls, model: GeneModel, families: Sequence[Clades], start: GeneRates | None = None
    ) -> "Candidate":
        return cls(model, model.fit(families, start, ROUGH))

    @property
    def parts(self) -> list[str]:
        """As in `transfer_model`."""
        return [*sorted(self.model.transfer_parts, reverse=True), *["replacing"] * bool(self.model.replacement)]

    def after(self, trial: Trial) -> "Candidate":
        return replace(self, trials=(*self.trials, trial))

    @property
    def rates(self) -> GeneRates:
        return GeneRates(**self.fit.values)

    def log_likelihoods(self, families: Sequence[Clades]) -> Floats:
        apart = self.model.log_likelihood(self.rates, families)
        return apart + replacement_gains(self.model, self.rates, families) if self.model.replacement else apart

    def transfers(self, families: Sequence[Clades]) -> float:
        """As expected in their histories."""
        events = self.model.all_slopes(self.rates, Families.of(families))[1][:, len(RATES) + RATES.index("transfer")]
        return events.sum() * (self.model.replacement.factors["transfer_rate"] if self.model.replacement else 1)

    def with_parts(self, parts: Collection[str], families: Sequence[Clades]) -> "Candidate":
        """Fitted anew, if they are not its own."""
        if (parts := frozenset(parts)) == self.model.transfer_parts:
            return self
        model, rates = self._changed(parts)
        return replace(self, model=model, fit=model.fit(families, rates))

    def log_likelihoods_with(self, parts: Collection[str], families: Sequence[Clades]) -> Floats:
        model, rates = self._changed(frozenset(parts))
        return model.log_likelihood(rates, families)

    def _changed(self, parts: frozenset[str]) -> tuple[GeneModel, GeneRates]:
        """New parts start at their usual values."""
        model = replace(self.model, transfer_parts=parts)
        names = [name for part in parts ^ self.model.transfer_parts for name in OF_PART[part]]
        return model, replace(self.rates, **{name: getattr(model.usual_rates, name) for name in names})


def with_given_parts(
    plain: Candidate, parts: Collection[str], families: Sequence[Clades], few: Sequence[Clades]
) -> Candidate:
    found = plain.with_parts(OF_PART.keys() & {*parts}, families)
    if "replacing" not in parts:
        return found
    return replace(found, model=replace(found.model, replacement=fit_replacement(found.model, found.rates, few)))


def with_shown_parts(plain: Candidate, families: Sequence[Clades], few: Sequence[Clades]) -> Candidate:
    """Replacement needs drawn histories, so it is tried on a `few` of the families.

    Beside lineage sorting, it and distance are not tried: they would take up the tangles that sorting's model misses.
    """
    if plain.model.splits:
        return _with_shown_recipients(plain, ["unsampled"], families)
    found = _with_shown_recipients(plain, OF_PART, families)
    model = replace(found.model, replacement=fit_replacement(found.model, found.rates, few, gives_up=True))
    trial = Trial.of("replacing", replacement_gains(model, found.rates, few), LEAST_GAIN_EACH)
    return (replace(found, model=model) if trial.is_kept else found).after(trial)


def _with_shown_recipients(plain: Candidate, tried: Collection[str], families: Sequence[Clades]) -> Candidate:
    """Only the parts that gain at their usual values are fitted. Each must then gain against the rest."""
    base = plain.log_likelihoods(families)
    trials = {part: Trial.of(part, plain.log_likelihoods_with([part], families) - base) for part in tried}
    found = plain.with_parts([part for part in tried if trials[part].gain > 0], families)
    if parts := found.model.transfer_parts:
        best = found.log_likelihoods(families)
        for part in parts:
            trials[part] = Trial.of(
                part, best - max(base, found.log_likelihoods_with(parts - {part}, families), key=sum)
            )
    kept = [part for part in parts if trials[part].is_kept]
    return replace(found.with_parts(kept, families) if kept else plain, trials=(*plain.trials, *trials.values()))
