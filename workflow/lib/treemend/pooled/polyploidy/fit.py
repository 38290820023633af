"""Fit polyploidies together with the rates of every branch, on families that duplicate at different paces.

A burst of single events may go with a family's pace, and a polyploidy does not. Each family's own best pace would
favour the burst, so the likelihood is a mean over a few paces.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.threads import in_threads
from treemend.pooled.polyploidy.parameters import SPREAD, Parameters
from treemend.reconcile.likelihood.climbing import Foothold, climbed
from treemend.reconcile.likelihood.components.polyploidy import KEEPING, Polyploidy
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.model import GeneModel, durations
from treemend.reconcile.likelihood.parameters import RATES, GeneRates
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.ohnologs import twins

DUPLICATION = RATES.index("duplication")
_PACES = 3.0 ** np.arange(-2, 3)  # Factors on a family's duplication alone: its transfers need not go with those.
_EM_ROUNDS, _DRAWS = 200, 4
# In a cell and on a branch. Coarser cells make a burst too even, and a doubling would then fit it better.
_MOST_GROWTH, _MOST_CELLS = 0.05, 40
_GROUPS = 30  # Of families, whose slopes give a fit its first curvature
_SETTLED = 0.03  # A gain in log-likelihood that is not worth another step


@dataclass(frozen=True, eq=False)
class Explanation:
    model: GeneModel  # With factors
    rates: GeneRates
    families: Sequence[Clades]
    paces: np.ndarray  # One is drawn for each family. Fits hold it, which spares them the mean.
    given: int = 0  # The first events, whose odds the user has set

    @classmethod
    def of(cls, model: GeneModel, rates: GeneRates, families: Sequence[Clades], given: int) -> "Explanation":
        factors = np.ones((model.species.tree.size, len(RATES))) if model.factors is None else model.factors
        absent = {name: rate for name, rate in model.fixed.items() if not rate}  # Other fixed rates can burst.
        model = replace(model.for_searches, factors=factors, fixed=absent)
        rough = cls(model, rates, families, np.flatnonzero(_PACES == 1), given)
        cuts = np.ceil(rough.growth / _MOST_GROWTH).clip(1, _MOST_CELLS).astype(int)
        return rough.changed(cuts=tuple(cuts.tolist())).with_new_paces()

    @property
    def events(self) -> tuple[Polyploidy, ...]:
        return self.model.polyploidies

    @property
    def factors(self) -> Floats:
        assert self.model.factors is not None
        return self.model.factors

    @property
    def growth(self) -> Floats:
        """The duplications that a gene of the mean pace expects on each branch."""
        cells, rate = self.model.layout().cells, self.rates.duplication_rate * _PACES[self.paces].mean()
        return rate * self.factors[:, DUPLICATION] * np.bincount(cells.branch, durations(cells, self.rates))

    @property
    def work(self) -> int:
        """Of one pass: the joins times the states."""
        return sum(len(family.weight) for family in self.families) * self.model.process(self.rates).sums.states

    def changed(self, **fields: object) -> "Explanation":
        """Those of its model."""
        return replace(self, model=replace(self.model, **fields))  # type: ignore[arg-type]

    def with_event(self, at: int, event: Polyploidy) -> "Explanation":
        return self.changed(polyploidies=(*self.events[:at], event, *self.events[at + 1 :]))

    def near(self, events: Collection[Polyploidy]) -> "Explanation":
        """With the fine cells only on and beside their branches. What coarse ones miss elsewhere favours no rival."""
        species = self.model.species
        own = np.array([x for event in events for x in event[:2]], int)
        beside = species.tree.parent[own], species.sister[own], *species.children[own].T
        is_near = np.isin(np.arange(species.tree.size), [own, *beside])
        return self.changed(cuts=tuple(np.where(is_near, self.model.cuts, 1).tolist()))

    def thinned(self, step: int) -> "Explanation":
        return replace(self, families=self.families[::step], paces=self.paces[::step])

    def with_new_paces(self) -> "Explanation":
        posterior = np.exp(self._joint - np.logaddexp.reduce(self._joint, axis=1, keepdims=True))
        chosen = np.random.default_rng(0).random((len(posterior), 1))
        return replace(self, paces=(posterior.cumsum(axis=1)[:, :-1] < chosen).sum(axis=1))

    def score(self, unbound: Collection[int] = ()) -> float:
        """The log posterior, if nothing is assumed of how fast the `unbound` branches gain genes."""
        prior = Parameters(self.model, unbound, self.given).log_prior()[0]
        return float(np.logaddexp.reduce(self._joint, axis=1).sum()) + prior

    def by_pace(self) -> Iterator[tuple[GeneProcess, list[Clades]]]:
        return ((self._process(self.model, pace), self._of_pace(pace)) for pace in np.unique(self.paces))

    def fitted(self, unbound: Collection[int] = ()) -> "Explanation":
        """With the factors, and the odds that are not 0, at their mode."""
        start, paces = Parameters(self.model, unbound, self.given), np.unique(self.paces)
        packed = [Families.of(self._of_pace(pace)) for pace in paces]

        def measure(point: Floats) -> tuple[float, Floats]:
            score, slopes = (moved := start.moved_to(point)).log_prior()
            for pace, families in zip(paces, packed, strict=True):
                own, _, by_name = moved.model.slopes_in(self._process(moved.model, pace), families)
                score, slopes = score + own, slopes + moved.flat_slopes(by_name)
            return score, slopes

        top = climbed(measure, self._foothold(start), start.reach, _SETTLED)
        return replace(self, model=start.moved_to(top.point).model)

    def _foothold(self, start: Parameters) -> Foothold:
        groups, each = [], -(-len(self.families) // _GROUPS)
        for process, own in self.by_pace():
            groups += [(process, Families.of(own[at : at + each])) for at in range(0, len(own), each)]
        scores, tables, by_name = zip(*in_threads(lambda group: self.model.slopes_in(*group), groups), strict=True)
        slopes, sizes = np.array([*map(start.flat_slopes, by_name)]), np.array([own.size for _, own in groups])
        scatter = slopes - np.outer(sizes / sizes.sum(), slopes.sum(axis=0))
        prior, urge = start.log_prior()
        curvature = start.curvature(np.sum(tables, axis=0)[:, len(RATES) :], scatter)
        return Foothold(start.point, prior + sum(scores), urge + slopes.sum(axis=0), curvature)

    def twinned_shares(self) -> Floats:
        """For each event, the share of its copies that some species has beside their twin."""
        traces = np.ones((len(self.events), 2))
        for process, own in self.by_pace():
            for family, draws in zip(own, process.draws_of_each(own, _DRAWS), strict=True):
                traces += twins(*draws, family.species, len(traces)).traces / _DRAWS
        return traces[:, 1] / traces[:, 0]

    def retention_errors(self) -> Floats:
        """Standard errors, from the families' slopes in each event's odds and in its branch's duplication and loss."""
        branches, rows = [event.branch for event in self.events], []
        for process, families in self.by_pace():
            for _, _, own in in_threads(partial(self.model.slopes_in, process), [*map(Families.one, families)]):
                rows.append([sum(own[name] for name in KEEPING), own["duplication"][branches], own["loss"][branches]])
        slopes = np.array(rows).T
        information = slopes @ slopes.transpose(0, 2, 1) + np.diag([1e-12, SPREAD**-2, SPREAD**-2])
        odds = np.array([[getattr(event, name) for name in KEEPING] for event in self.events])
        return np.sqrt(np.linalg.inv(information)[:, 0, 0]) * (odds / (1 + odds) ** 2).sum(axis=1)

    def _of_pace(self, pace: int) -> list[Clades]:
        return [self.families[at] for at in np.flatnonzero(self.paces == pace).tolist()]

    def _rates(self, pace: int) -> GeneRates:
        return self.rates.times(np.array([_PACES[pace], 1, 1]))

    def _process(self, model: GeneModel, pace: int) -> GeneProcess:
        return model.process(self._rates(pace))

    @cached_property
    def _joint(self) -> Floats:
        """By family and pace, the log probability of both. The paces' shares are fitted."""
        packed, processes = Families.of(self.families), (self._process(self.model, at) for at in range(len(_PACES)))
        logs = np.array([self.model.log_likelihood_in(process, packed, 0, packed.size) for process in processes])
        likelihoods, shares = np.exp(logs - logs.max(axis=0)), np.full(len(_PACES), 1 / len(_PACES))
        for _ in range(_EM_ROUNDS):
            shares *= (likelihoods / (shares @ likelihoods)).mean(axis=1)
        return logs.T + np.log(shares.clip(min=1e-300))
