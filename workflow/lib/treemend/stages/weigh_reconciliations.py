"""The stages that weigh each method's duplication-loss histories by their probability."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from treemend.errors import InputError, listing
from treemend.io.schema import Config
from treemend.io.table import read_branch_numbers
from treemend.jobs.guard import guarded
from treemend.native.arrays import Floats
from treemend.reconcile.optimise import Fit
from treemend.reconcile.posterior.mapping import mapping_of
from treemend.reconcile.posterior.rates import fit_rates
from treemend.reconcile.posterior.space import BirthDeath, Reach, weigh_space
from treemend.results.rates import PooledRates
from treemend.results.records import Outcome
from treemend.trees.species import SpeciesTree

_RATES = ("duplication_rate", "loss_rate")


def check_posterior(options: Config, species: SpeciesTree, path: Path) -> None:
    """`path` is the species tree's."""
    if not (species.tree.length[:-1] >= 0).all():
        raise InputError(
            f"{path}: has missing or negative branch lengths, and `posterior` needs them all. "
            "Give a tree with lengths, or remove `posterior`."
        )
    _own_rates(options, species)


def needs_fitting(options: Config) -> bool:
    return "rates" not in options and not all(name in options for name in _RATES)


def posterior_rates(outcomes: Iterable[Outcome], method: str, options: Config, species: SpeciesTree) -> PooledRates:
    fixed, length = {name: options[name] for name in _RATES if name in options}, _lengths(options, species)
    histories = (outcome.reconciliation for outcome in outcomes if outcome.reconciliation)
    families = [mapping_of(species.lca, history.tree.parent, history.gene_species) for history in histories]
    fit = fit_rates(species, length, families, fixed) if needs_fitting(options) else Fit(fixed, 0.0, {})
    notes = [f"branches have the rates of {options['rates']}"] if "rates" in options else []
    if "root_length" not in options and not species.tree.length[-1] > 0:
        notes.append("the tree gives its root no branch, so that has the mean length of the others")
    fit = replace(fit, values=fit.values | {"root_length": float(length[-1])})
    return PooledRates(method, "posterior", fit, len(families), tuple(notes))


def weigh_reconciliations(
    outcomes: Iterable[Outcome], rates: PooledRates, options: Config, species: SpeciesTree, gives_support: bool
) -> Iterator[Outcome]:
    """With `gives_support`, the outcomes' histories are of this model, and their events get its posteriors."""
    table = np.tile([rates.fit.values.get(name, np.nan) for name in _RATES], (species.tree.size, 1))
    for branch, pair in _own_rates(options, species).items():
        table[branch] = pair
    process = BirthDeath(species, _lengths(options, species), *table.T)
    for outcome in outcomes:
        yield guarded(outcome, partial(_weigh, process, Reach(**options["explore"]), gives_support))


def _weigh(process: BirthDeath, reach: Reach, gives_support: bool, outcome: Outcome) -> Outcome:
    history = outcome.reconciliation
    assert history is not None
    space, shares = weigh_space(process, history.tree, history.gene_species, reach)
    if gives_support and history.shares is None:
        history = replace(history, shares=shares)
    return replace(outcome, space=space, reconciliation=history)


def _lengths(options: Config, species: SpeciesTree) -> Floats:
    """Many programs write 0 on a root that has no branch."""
    *others, root = species.tree.length
    return np.append(others, options.get("root_length", root if root > 0 else np.mean(others)))


def _own_rates(options: Config, species: SpeciesTree) -> dict[int, list[float]]:
    if "rates" not in options:
        return {}
    path = Path(options["rates"]).expanduser()
    rates = read_branch_numbers(path, species.names, _RATES)
    absent = [name for branch, name in enumerate(species.names) if branch not in rates]
    if absent and not all(name in options for name in _RATES):
        raise InputError(
            f"{path}: has no rates for {listing(absent)}. Add them, or set `duplication_rate` and `loss_rate` for the "
            "other branches. Inner branches have the names in a run's species_tree.nwk."
        )
    return rates
