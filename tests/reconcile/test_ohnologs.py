"""Ohnologs from drawn histories, against a walk from each gene to the root; and what ages add."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest

from makers import species_tree_of
from treemend.errors import InputError
from treemend.pooled.sorting import fixed_sorting
from treemend.reconcile.choice import FIRST, MARKS, SECOND
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.ensemble import Drawn, ensemble_of
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.named_polyploidies import named_polyploidies
from treemend.reconcile.ohnologs import ohnologs_of
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    MOVED,
    NODE,
    POLYPLOID,
    SPECIATION,
    SPECIES,
    TRANSFER,
    TRANSFER_LOSS,
)
from treemend.reconcile.timing import Timing, places_of
from treemend.simulate.families import Branches, Rates, simulate_family
from treemend.simulate.polyploidy import planted

SPECIES_TREE = species_tree_of("((((a:0.4,b:0.4)ab:0.3,c:0.7):0.1,d:0.8):0.2,(e:0.5,f:0.5)ef:0.5);")
PLANTED = [{"branch": "ab", "retention": 0.6, "late": 0.3}, {"branch": "ef", "parent": "c", "retention": 0.6}]


def simulated(count, rng, entries=PLANTED, rates=(0.4, 0.3, 0.3)):
    branches = Branches(polyploidies=planted([{"late": 0, "at": 0.5} | one for one in entries], SPECIES_TREE))
    return [simulate_family(SPECIES_TREE, Rates(*rates), 4, 30, rng, branches) for _ in range(count)]


def way_up(events, gene):
    """The rows that a gene's lineage passes, each with whether it was the one to move."""
    way, clade = [], gene
    for row in reversed(events.tolist()):
        if SPECIATION <= row[KIND] <= TRANSFER and clade in (row[FIRST], row[SECOND]):
            way.append((row, row[MOVED] == clade))
            clade = row[NODE]
        elif row[KIND] == TRANSFER_LOSS and row[NODE] == clade:
            way.append((row, True))
    return way


def plain_ohnologs(events, species):
    """The numbers of the polyploidies, each with a pair."""
    for a, b in (pair for pair in combinations(range(len(species)), 2) if species[pair[0]] == species[pair[1]]):
        ways = [way_up(events, gene) for gene in (a, b)]
        fork = next(row for row, _ in ways[0] if row in [other for other, _ in ways[1]])
        moves = [row for way in ways for row, moved in way[: [one for one, _ in way].index(fork) + 1] if moved]
        if all(row[MARKS] >= POLYPLOID for row in moves if row[KIND] != DUPLICATION):
            makers = [fork, *moves * (fork[KIND] == SPECIATION)]
            yield from {(row[MARKS] // POLYPLOID - 1, a, b) for row in makers if row[MARKS] >= POLYPLOID}


@pytest.mark.parametrize(("name", "population"), [("dl", 0), ("dtl", 0), ("dtl-dated", 0), ("dtl", 0.2)])
def test_ohnologs_are_those_of_a_walk_to_the_root(rng, name, population):
    ab, ef = map(SPECIES_TREE.names.index, ("ab", "ef"))
    events = Polyploidy(ab, ab, 1, late=0.5, lingering=1), Polyploidy(ef, 2, 0.1, 1, 0.3)
    splits = fixed_sorting(SPECIES_TREE, population).splits if population else None
    model = GeneModel(SPECIES_TREE, name, np.zeros(6), {}, splits=splits, polyploidies=events)
    process, listed = model.process_for_histories(GeneRates(0.4, 0.3 * (name != "dl"), 0.4, 0.2, 0.7)), 0
    for history in simulated(12, rng):
        ensemble = ensemble_of([history.tree], history.gene_species, any_root=True)
        rows, start = process.draws(ensemble[0][0], 10, 1)
        each = (plain_ohnologs(rows[low:high], history.gene_species) for low, high in pairwise(start))
        expected = Counter((events[number].branch, a, b) for own in each for number, a, b in own)
        found = ohnologs_of(rows, start, history.gene_species, process.polyploidies)
        assert {
            tuple(pair): round(10 * p) for pair, p in zip(found.pairs.tolist(), found.chance, strict=True) if p
        } == expected
        assert Drawn.of(process, ensemble, 1, 10).ohnologs.chance.tolist() == found.chance.tolist()
        listed += len(expected)
    assert listed > 20


def test_a_whole_second_genome_pairs_every_gene(rng):
    (history,) = simulated(1, rng, [PLANTED[1] | {"retention": 1}], rates=(0, 0, 0))
    names, found = history.tree.names, history.ohnologs
    assert [(names[a][0], names[b][0]) for _, a, b in found.pairs.tolist()] == [("e", "e"), ("f", "f")]
    second = np.flatnonzero(found.second[0])
    assert [names[gene][0] for gene in second] == ["e", "f"]
    cherry = history.tree.parent[second[0]]
    assert history.tree.parent[cherry] == history.tree.parent[names.index("c_1")]


def test_the_place_of_a_doubling_is_found_among_single_duplications(rng):
    counts, ab = np.zeros((2, 50)), SPECIES_TREE.names.index("ab")
    for history in simulated(300, rng, [{"branch": "ab", "retention": 0.4, "at": 0.3}], rates=(0.5, 0, 0.1)):
        places = places_of(history)[history.node_events[:, SPECIES] == ab]
        counts[1] += np.histogram(places, 50, (0, 1))[0]
    timing = Timing.of(0.3 * counts[1], 0.7 * counts[1])
    assert 1 / (1 + np.exp(-timing.mean)) == pytest.approx(0.7, abs=0.02)
    assert timing.odds(np.array([0.7, 0.2, np.nan])).tolist() == pytest.approx([9, 0.05, 1], rel=0.1)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([{"branch": "abb"}], "names 'abb', which the species tree lacks. Did you mean 'ab'"),
        ([{"branch": ["a", "c"], "parent": "a"}], "cannot have a genome from a, which descends from it"),
        ([{"branch": "ab", "parent": "e"}, {"branch": "ef", "parent": "a"}], "which descends from it"),
        ([{"branch": "ef", "parent": "a"}], "ef cannot have a genome from a, which began after it had ended"),
    ],
)
def test_events_that_cannot_be_are_refused(entries, words):
    with pytest.raises(InputError, match=words):
        named_polyploidies(entries, SPECIES_TREE, is_dated=True)
