"""Take up polyploidies in rounds, with all else fitted anew after each, and judge each beside the others."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from treemend.io.schema import Config
from treemend.pooled.choosing import Chooser
from treemend.pooled.polyploidy.fit import DUPLICATION, Explanation
from treemend.pooled.polyploidy.parameters import USUAL_ODDS
from treemend.pooled.polyploidy.rounds import Events, Pooled
from treemend.pooled.polyploidy.screen import LEAST_RETENTION, candidates
from treemend.pooled.polyploidy.verdicts import Contest, Verdict, with_q_values
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.named_polyploidies import fault_of, named_polyploidies
from treemend.trees.species import SpeciesTree

FEWEST_FAMILIES = 20  # For a search. Fewer could not show even a doubling that kept half of its genes.
_MOST_ROUNDS = 8
_FOR_HYBRIDS = 0.2  # Of the false discoveries. They are rarer than doublings, and gain more at the same retention.
_AMPLE, _FEW = 10, 150  # Rivals are first tried on so few families as promise this gain, or on this many.
_MUCH_WORK, _ANY_GAIN = 3e7, 0.2  # The first is about a tenth of a second for each step of a fit.
_ASTRAY = 0.1  # The share of a hybrid's odds at which those of each other way start


class _Try(NamedTuple):
    fit: Explanation
    at: int  # The candidate's place among its events
    gain: float

    def verdict(self, step: int = 1) -> Verdict:
        """As it would be if the fit had `step` times the families."""
        verdict = Verdict(self.fit.events[self.at], self.gain * step)
        q_value = verdict.p_value * _tests(verdict.event, self.fit.model.species) / len(self.fit.events)
        return verdict._replace(q_value=min(q_value, 1))


def with_polyploidies(chooser: Chooser, model: GeneModel) -> tuple[Pooled, list[Verdict]]:
    """All that a method's config leaves to the data. Named events that have a `retention` are not tested."""
    wanted, has_enough = chooser.config["polyploidy"], len(chooser.families) >= FEWEST_FAMILIES
    entries = sorted([] if isinstance(wanted, str) else wanted, key=lambda entry: "retention" not in entry)
    named, count = named_polyploidies(entries, model.species, model.name == "dtl-dated"), _given(entries)
    given, verdicts = tuple(named[:count]), list[Verdict]()
    first = last = Pooled.of(chooser, replace(model, polyploidies=given))
    if wanted == "auto" and has_enough and model.species.tree.leaves > 2:
        last, verdicts = _searched(first)
    elif named[count:] and chooser.families:
        last = first.with_events(_fitted_as_named(first.explanation(count), named[count:]))
        verdicts = with_q_values(_judged(last.explanation(count).fitted()), [len(named) - count] * (len(named) - count))
    if kept := tuple(verdict.event for verdict in verdicts if verdict.is_kept):
        first = (
            last.with_odds(given + kept) if len(given + kept) == len(last.events) else first.with_events(given + kept)
        )
    return first, [*map(Verdict, given), *verdicts]


def _given(entries: Sequence[Config]) -> int:
    return sum("retention" in entry for entry in entries)


def _searched(pooled: Pooled) -> tuple[Pooled, list[Verdict]]:
    """The candidates that failed in the last round get a verdict too."""
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        found = pooled.explanation()
        found = found.fitted() if found.events else found
        promise = candidates(found) if rounds_left else {}
        step = int(min(max(promise.values(), default=0) / _AMPLE, len(found.families) / _FEW))
        tries = _tried(found.thinned(step), promise) if step > 1 else []
        if not any(one.verdict().is_kept for one in tries):
            tries, step = _tried(found, _hopeful(found, promise)), 1
        if not (passed := [one for one in tries if one.verdict(step).is_kept]):
            break
        pooled = pooled.with_events(_taken_up(found.events, passed))
    verdicts, new = _judged(found), (one for one in tries if one.at == len(found.events))
    failed = [one.verdict()._replace(error=float(one.fit.retention_errors()[one.at])) for one in new]
    return pooled, with_q_values(verdicts, [_tests(one.event, found.model.species) for one in verdicts]) + failed


def _hopeful(found: Explanation, promising: Collection[Polyploidy]) -> Collection[Polyploidy]:
    """If tests are slow, those that gain on a quarter of the families. Of those that would just pass, most do."""
    if not promising or found.work < _MUCH_WORK or len(found.families) < _FEW:
        return promising
    gaining = {fit.events[at][:2] for fit, at, gain in _tried(found.thinned(4), promising) if gain >= _ANY_GAIN}
    return [event for event in promising if event[:2] in gaining]


def _tried(found: Explanation, promising: Collection[Polyploidy]) -> list[_Try]:
    tries = []
    if len(promising) > 1:  # Their fits then have less left to do.
        found = found.near([*found.events, *promising]).fitted().changed(cuts=found.model.cuts)
    for event in promising:
        at, start = _with_candidate(found, event)
        contest = Contest.of(start, at)
        if (fit := contest.fit).events[at].retention >= LEAST_RETENTION:
            tries.append(_Try(fit, at, contest.gain(against_doubling=event.is_hybrid)))
    return tries


def _taken_up(events: Events, passed: list[_Try]) -> Events:
    """The likeliest, and those that lie apart from any likelier one.

    Sorting is left aside in that comparison. It was fitted without the event, and took up what tells the rivals apart.
    """
    model, wider = passed[0].fit.model, [(at, _in_full(fit, at)) for fit, at, _ in passed]
    fits = [(at, (one.changed(splits=None) if wider[1:] else one).fitted()) for at, one in wider]
    taken, seen = [*events], list[Polyploidy]()
    for at, fit in sorted(fits, key=lambda pair: -pair[1].score()):
        event, place = fit.events[at], at if at < len(events) else len(taken)
        new = [*taken[:place], event, *taken[place + 1 :]]
        is_apart = not any(_are_related(event, other, model.species) for other in seen)
        taken = new if is_apart and not fault_of(new, model.species, model.name == "dtl-dated") else taken
        seen.append(event)
    return tuple(taken)


def _fitted_as_named(found: Explanation, named: Sequence[Polyploidy]) -> Events:
    for event in named:
        at, start = len(found.events), found.with_event(len(found.events), event)
        found = _in_full(_with_usual_duplication(start, event.branch), at, has_neighbours=False)
    return found.fitted().events


def _judged(found: Explanation) -> list[Verdict]:
    """Their odds stay those of this fit, in which no branch has a burst without cause."""
    own = range(found.given, len(found.events))
    errors = found.retention_errors().tolist() if own else []
    return [Verdict(found.events[at], Contest.of(found, at).gain(), errors[at]) for at in own]


def _tests(event: Polyploidy, species: SpeciesTree) -> float:
    """The branches, or their pairs, over their share of the false discoveries."""
    branches = species.tree.root
    return branches**2 / _FOR_HYBRIDS if event.is_hybrid else branches / (1 - _FOR_HYBRIDS)


def _are_related(one: Polyploidy, other: Polyploidy, species: SpeciesTree) -> bool:
    pairs = (one.branch, other.branch), (one.branch, other.parent), (one.parent, other.branch)
    return any(species.lca[pair] in pair for pair in pairs)


def _with_candidate(found: Explanation, event: Polyploidy) -> tuple[int, Explanation]:
    """A hybrid takes the place of a plain doubling on its branch."""
    for at, old in enumerate(found.events):
        if event.is_hybrid and old.branch == old.parent == event.branch:
            return at, found.with_event(at, event._replace(paired=old.paired, sent=event.sent + old.paired))
    start = found if event.is_hybrid else _with_usual_duplication(found, event.branch)
    return len(found.events), start.with_event(len(found.events), event)


def _with_usual_duplication(found: Explanation, branch: int) -> Explanation:
    factors = found.factors.copy()
    factors[branch, DUPLICATION] = min(factors[branch, DUPLICATION], 1)
    return found.changed(factors=factors)


def _in_full(found: Explanation, at: int, has_neighbours: bool = True) -> Explanation:
    """With all the ways in which that event's copies can part."""
    event, species = found.events[at], found.model.species
    late = USUAL_ODDS if event.branch >= species.tree.leaves else {}
    event = event.with_odds({"paired": max(event.paired, _ASTRAY * event.sent), **late})
    if has_neighbours and event.is_hybrid and event.parent != species.tree.root:
        for name in ("sent_above", "sent_beside"):
            wider = found.with_event(at, event.with_odds({name: _ASTRAY * event.sent})).events
            event = event if fault_of(wider, species, found.model.name == "dtl-dated") else wider[at]
    return found.with_event(at, event)
