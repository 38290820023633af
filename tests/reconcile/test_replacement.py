"""Replacement: the chain against weighing whole histories, and the likelihood and the fit against simulations."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product, takewhile

import numpy as np
import pytest

from makers import species_tree_of
from reference.costs import path_to_root
from reference.histories import replay
from reference.posterior import by_species
from reference.trees import nested
from treemend.pooled.transfers import Candidate, with_shown_parts
from treemend.reconcile.contents import REPLACEMENTS, TRANSFERS_IN, drawn_contents
from treemend.reconcile.likelihood.components.replacement import Replacement
from treemend.reconcile.likelihood.crossing import crossed, log_mean_odds
from treemend.reconcile.likelihood.ensemble import Drawn, ensemble_of
from treemend.reconcile.likelihood.kernels.clades import rooted_clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.posterior.mapping import mapping_of
from treemend.reconcile.record import DUPLICATION, LEAF, SPECIATION, SPECIATION_LOSS, TRANSFER, TRANSFER_LOSS
from treemend.simulate.families import Branches, Rates, simulate_family, simulate_once
from treemend.simulate.lineages import Lineages
from treemend.simulate.yule import yule_tree
from treemend.trees.edit import rooted_above

SIX = species_tree_of("(((a:0.3,b:0.3):0.2,c:0.5):0.5,((d:0.6,e:0.6):0.1,f:0.7):0.3):0.1;")


def model_of(name, rates, chance):
    """With rates for it, whose losses hold the replaced genes."""
    loss = rates.loss + 0.9 * chance * rates.transfer
    model = GeneModel(SIX, name, np.zeros(6), {}, replacement=Replacement(chance, rates.loss / loss, {}))
    return model, GeneRates(rates.duplication, rates.transfer, loss, 0.1, 1, root_loss=rates.loss / loss)


def hidden(odds, y, arrivals, losses, copies):
    """A gene that was lost at an ancestor may instead have been replaced here, and have ended in those beside."""
    gone, path = odds.chance / odds.replaced, [y, *takewhile(lambda x: not copies[x], path_to_root(SIX, y)[1:])]
    for steps, top in enumerate(path):
        if losses[top]:
            way = odds.chance * np.where(arrivals, odds.chance, gone)[SIX.sister[path[:steps]]].prod()
            return way / (way + gone[top])
    return 0


def weighed(odds, history):
    """Its odds, and the expected arrivals and replacements on each branch, from a list of what each arrival does."""
    arrivals, losses, copies, passing = np.zeros((4, SIX.tree.size))
    for kind, _, here, there, *_ in history.tolist():
        copies[here] += kind in (LEAF, SPECIATION, SPECIATION_LOSS)
        arrivals[there] += kind in (TRANSFER, TRANSFER_LOSS)
        losses[there if kind == SPECIATION_LOSS else here] += kind > TRANSFER
        passing[here] += ((kind == TRANSFER_LOSS) - (kind == DUPLICATION)) / 2
    weight, replaced = math.exp(odds.spared @ (copies + passing - arrivals / 2) + odds.lost @ losses), 0 * copies
    for y in arrivals.nonzero()[0]:
        residents, ways = max(copies[y] - arrivals[y], 0) + losses[y], []
        for victims in product(range(int(losses[y]) + 1), repeat=int(arrivals[y])):  # 0 is none.
            if len(hit := [one for one in victims if one]) == len(set(hit)):
                added = (1 - odds.chance) ** (len(victims) - len(hit) - (not residents))
                ways.append((added * (odds.replaced[y] / max(residents, 1)) ** len(hit), len(hit)))
        weight, replaced[y] = (
            weight * np.sum(ways, axis=0)[0],
            np.average(np.array(ways)[:, 1], weights=np.array(ways)[:, 0]),
        )
        replaced[y] += 0 if residents else hidden(odds, y, arrivals, losses, copies)
    return weight, np.column_stack([arrivals, replaced])


@pytest.mark.parametrize("name", ["dtl", "dtl-dated"])
def test_the_chain_gives_what_weighing_whole_histories_does(rng, name):
    model, rates = model_of(name, Rates(0.2, 0.4, 0.3), 0.7)
    process, moved = model.process_for_histories(rates), 0
    for _ in range(4):
        truth = simulate_family(SIX, Rates(0.2, 0.6, 0.3), 4, 7, rng, Branches(replacing=0.7))
        draws = process.draws(ensemble_of([truth.tree], truth.gene_species, True)[0][0], 4000, 1)
        weights, counts = zip(
            *(weighed(process.odds, draws.events[a:b]) for a, b in pairwise(draws.start)), strict=True
        )
        found, shown = crossed(draws, process.odds, 1), np.zeros((SIX.tree.size, 2))
        contents = drawn_contents(*found.draws, SIX.tree.parent)
        shown[contents.branches[:, 0]] = contents.counts[:, [TRANSFERS_IN, REPLACEMENTS]]
        assert shown == pytest.approx(np.average(counts, axis=0, weights=weights), abs=0.07)
        assert log_mean_odds(draws, process.odds, 1) == pytest.approx(math.log(np.mean(weights)), abs=0.15)
        last = found.draws.events[found.draws.start[-2] :]
        assert found.log_odds[-1] == pytest.approx(math.log(weighed(process.odds, last)[0]))
        moved = max(moved, np.abs(shown[:, 0] - np.mean(counts, axis=0)[:, 0]).max())
    assert moved > 0.12


def test_crossing_the_draws_of_different_trees_gives_whole_histories(rng):
    model, rates = model_of("dtl", Rates(0.3, 0.6, 0.3), 0.7)
    truth = simulate_family(SIX, Rates(0.5, 1, 0.3), 12, 20, rng)
    ensemble = ensemble_of([rooted_above(truth.tree, node) for node in (0, 3, 7)], truth.gene_species, False)
    for history in Drawn.of(model.process_for_histories(rates), ensemble, 1).histories(truth.tree.names, 50):
        replay(history, truth.gene_species, SIX)


@pytest.mark.slow
@pytest.mark.parametrize(("rates", "chance"), [(Rates(0.1, 0.3, 0.2), 0.8), (Rates(0.05, 0.6, 0.03), 0.95)])
def test_the_likelihood_comes_near_the_frequencies_of_simulated_trees(rng, rates, chance):
    families = [*filter(None, (simulate_once(SIX, rates, 99, rng, Branches(replacing=chance)) for _ in range(12_000)))]
    keys = [by_species(nested(one.tree), one.gene_species) for one in families]
    model, rates = model_of("dtl-dated", rates, chance)
    process, examples, off = model.process_for_histories(rates), dict(zip(keys, families, strict=True)), np.zeros(2)
    for key, count in Counter(keys).most_common(40):
        tree, species = examples[key].tree, examples[key].gene_species
        clades, alike = rooted_clades(tree, species), 2 ** mapping_of(SIX.lca, tree.parent, species).symmetries
        apart = math.exp(model.log_likelihood(rates, [clades])[0]) / alike
        odds = math.exp(log_mean_odds(process.draws(clades, 1000, 1), process.odds, 1))
        off += np.abs(np.array([apart * odds, apart]) - count / len(families)) / 2
    assert off[0] < 0.03 < 0.1 < off[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("unsampled", "chance", "decay", "parts"),
    [(0, 0, 0, []), (40, 0, 0, ["unsampled"]), (0, 0.7, 0, ["replacing"]), (0, 0, 1.5, ["distance"])],
)
def test_the_kinds_of_transfer_are_told_apart(rng, unsampled, chance, decay, parts):
    species = yule_tree(14, rng)
    lineages = Lineages.of(species).with_unsampled(unsampled, rng) if unsampled else None
    branches = Branches(lineages=lineages, replacing=chance, distance_decay=decay)
    truths = [simulate_family(species, Rates(0.15, 0.4, 0.3), 4, 60, rng, branches) for _ in range(200)]
    families = [ensemble_of([one.tree], one.gene_species, True)[0][0] for one in truths]
    model = replace(GeneModel(species, "dtl-dated", np.zeros(14), {}), fewest_genes=4)
    found = with_shown_parts(Candidate.roughly_fitted(model, families), families, families)
    assert found.parts == parts
    assert found.rates.distance_decay == pytest.approx(decay, rel=0.3)
    _, transfers, replacing, *_ = sum(one.contents.transfers.sum(axis=0) for one in truths)
    assert (found.model.replacement.share if chance else 0) == pytest.approx(replacing / transfers, abs=0.1)
    assert found.transfers(families) == pytest.approx(transfers, rel=0.15)
