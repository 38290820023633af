"""Choose between the processes that can explain the same trees: lineage sorting, and the kinds of transfer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from treemend.io.schema import Config
from treemend.native.arrays import Floats
from treemend.pooled import FEWEST_FOR_FACTORS
from treemend.pooled.sorting import Redraw, Sorting, fit_sorting, fixed_sorting, try_sorting
from treemend.pooled.transfers import Candidate, with_given_parts, with_shown_parts
from treemend.pooled.trials import Trial
from treemend.reconcile.likelihood.fitting import widest_step
from treemend.reconcile.likelihood.kernels.clades import Clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates

_FEW_JOINS, _FEW_FAMILIES = 8000, 50  # Enough for the slow trials: about 4,000 genes, when pruned
_HOPELESS = 0.25  # Sorting is not fitted in full if its trial gains less than this share of what its rival does.

Numbered = dict[int, Clades]


class Choice(NamedTuple):
    candidate: Candidate
    sorting: Sorting | None
    families: Numbered  # Those that its fit rests on, as last drawn


@dataclass(frozen=True)
class Chooser:
    config: Config  # Of the method
    families: Numbered
    redrawing: Callable[[Numbered], Redraw] | None  # If the method can. What it gives keeps those families up to date.

    def tries_sorting(self, model: GeneModel) -> bool:
        wanted = self.config["lineage_sorting"]
        return wanted != "none" and model.species.tree.leaves > 2 and (wanted != "auto" or self._has_enough)

    def best(self, model: GeneModel) -> Choice:
        """A rough fit on a few families tells which of all their trees matter, and where the other fits start."""
        if (step := widest_step(families := [*self.families.values()])) == 1:
            return self._best(model, None)
        start = Candidate.roughly_fitted(model, families[::step]).rates
        pruned = dict(zip(self.families, model.pruned(start, families), strict=True))
        return replace(self, families=pruned)._best(model, start)

    def _best(self, model: GeneModel, start: GeneRates | None) -> Choice:
        wanted, families = self.config["lineage_sorting"], [*self.families.values()]
        if self.tries_sorting(model) and wanted != "auto":
            sorting = fixed_sorting(model.species, wanted)
            model = model.with_splits(sorting.splits)
            return Choice(
                self._with_parts(Candidate(model, model.fit(families)), self.families), sorting, self.families
            )
        plain = Candidate(model, model.fit(families, start))
        rival = self._with_parts(plain, self.families)
        if not self.tries_sorting(model):
            return Choice(rival, None, self.families)
        trial, sorting = try_sorting(model, plain.rates, few := [*self._few.values()])
        if not trial.is_kept:
            return Choice(rival.after(trial), None, self.families)
        gains, redrawn = None, self._few
        if rival.parts:
            with_sorting = Candidate.roughly_fitted(model.with_splits(sorting.splits), few)
            gains = with_sorting.log_likelihoods(few) - (theirs := rival.log_likelihoods(few))
            if trial.gain < _HOPELESS * (theirs - plain.log_likelihoods(few)).sum():
                return Choice(rival.after(_contest(gains, with_sorting, rival, few)), None, self.families)
        sorting, fit = fit_sorting(model, sorting, few, self.redrawing(redrawn) if self.redrawing else None)
        found = self._with_parts(Candidate(model.with_splits(sorting.splits), fit), redrawn)
        if gains is not None:
            trial = _contest(self._fairly(gains, found, rival, [*redrawn.values()]), found, rival, few)
        if trial.is_kept:
            return Choice(found.after(trial), sorting, redrawn)
        return Choice(rival.after(trial), None, self.families)

    def _with_parts(self, plain: Candidate, families: Numbered) -> Candidate:
        wanted, both = self.config["transfer_model"], ([*families.values()], [families[at] for at in self._few])
        if not plain.rates.transfer_rate or not families or (wanted == "auto" and not self._has_enough):
            return plain
        return with_shown_parts(plain, *both) if wanted == "auto" else with_given_parts(plain, wanted, *both)

    def _fairly(self, gains: Floats, found: Candidate, rival: Candidate, redrawn: list[Clades]) -> Floats:
        """Trees that were corrected without sorting speak against it, and those redrawn under it speak for it.

        The mean of its gains on the two is near the gain that the sequences themselves would give.
        """
        if not self.redrawing:
            return found.log_likelihoods(redrawn) - rival.log_likelihoods(redrawn)
        again = Candidate.roughly_fitted(replace(rival.model, replacement=None), redrawn, rival.rates)
        again = with_given_parts(again, rival.parts, redrawn, redrawn)
        return (gains + found.log_likelihoods(redrawn) - again.log_likelihoods(redrawn)) / 2

    @property
    def _has_enough(self) -> bool:
        return len(self.families) >= FEWEST_FOR_FACTORS

    @property
    def _few(self) -> Numbered:
        joins = sum(len(clades.weight) for clades in self.families.values())
        return dict([*self.families.items()][:: max(min(joins // _FEW_JOINS, len(self.families) // _FEW_FAMILIES), 1)])


def _contest(gains: Floats, with_sorting: Candidate, rival: Candidate, families: list[Clades]) -> Trial:
    """Both have beaten the plain model, so any lead decides."""
    transfers = with_sorting.transfers(families), rival.transfers(families)
    trial = Trial.of("sorting", gains)
    return Trial("sorting", trial.gain > 0, trial.families, trial.gain, trial.error, ",".join(rival.parts), *transfers)
