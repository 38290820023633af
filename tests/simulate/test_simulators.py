import numpy as np
import pytest

from makers import species_tree_of, tree_of
from reference.histories import replay
from treemend.errors import InputError
from treemend.evaluate.events import tally_events
from treemend.reconcile.consistency import is_time_consistent
from treemend.reconcile.contents import (
    COPIES,
    DUPLICATIONS,
    LOSSES,
    OF_REPLACING,
    OF_UNSAMPLED,
    ORIGINATIONS,
    TRANSFERS,
    TRANSFERS_IN,
)
from treemend.reconcile.record import SPECIES
from treemend.sequences.model_names import parse_model
from treemend.simulate.families import Branches, Rates, simulate_family, simulate_once, with_substitution_lengths
from treemend.simulate.lineages import Lineages
from treemend.simulate.sequences import simulate_sequences
from treemend.simulate.variation import branches_of
from treemend.simulate.yule import yule_tree
from treemend.trees.species import depths


def test_yule_trees_have_height_one_and_a_third_as_many_cherries_as_tips(rng):
    trees = [yule_tree(30, rng) for _ in range(200)]
    assert [tree.ages[-1] for tree in trees] == pytest.approx([1] * 200)
    assert np.mean([(tree.children[30:] < 30).all(axis=1).sum() for tree in trees]) == pytest.approx(10, abs=0.3)


def test_true_histories_are_valid_and_their_trees_ultrametric(rng):
    counts = np.zeros(3)
    for _ in range(60):
        species = yule_tree(8, rng)
        history = simulate_family(species, Rates(0.6, 0.8, 0.9), 1, 100, rng)
        tree = history.tree
        replay(history, [species.names.index(name.split("_")[0]) for name in tree.names], species)
        assert is_time_consistent(history, species)
        assert np.ptp(depths(tree.parent, tree.length)[: tree.leaves]) < 1e-9
        assert all(tally.true == tally.correct for tally in tally_events(history, history).values())
        counts += history.duplications, history.transfers, history.losses
    assert (counts > 40).all()


def test_copies_grow_as_birth_and_death_predict(rng):
    species, copies = species_tree_of("((a:0.4,b:0.4):0.6,c:1);"), np.zeros(3)
    for _ in range(4000):
        if history := simulate_once(species, Rates(0.5, 0.4, 0.6), 1000, rng):
            copies += np.bincount(history.node_events[: history.tree.leaves, SPECIES], minlength=3)
    assert copies / 4000 == pytest.approx([np.exp(0.5 + 0.4 - 0.6)] * 3, rel=0.07)


def test_impossible_sizes_are_refused(rng):
    with pytest.raises(InputError, match="10 to 20 genes"):
        simulate_family(yule_tree(2, rng), Rates(0, 0, 0), 10, 20, rng)


def test_rate_variation_has_the_stated_mean_and_deviation(rng):
    tree = yule_tree(3000, rng).tree
    factors = (with_substitution_lengths(tree, 2, 0.5, rng).length / tree.length)[:-1]
    assert (factors.mean(), factors.std()) == pytest.approx((2, 1), rel=0.05)


@pytest.mark.parametrize(
    "name", ["GTR{1/4/0.5/2/6/1}+FU{0.4/0.1/0.2/0.3}+G4{0.4}+I{0.2}", "JTT+G4", "WAG", "LG+G4{0.5}"]
)
def test_pairs_of_letters_are_as_frequent_as_the_model_says(rng, name):
    check_letter_pairs(simulate_sequences(tree_of("(a:0.2,b:0.5);"), parse_model(name), 100_000, rng), name, 0.7)


def check_letter_pairs(alignment, name, distance):
    model = parse_model(name)
    changing = np.mean([model.transition(rate * distance) for rate in model.rates], axis=0)
    joint = model.frequencies[:, None] * ((1 - model.invariant) * changing + model.invariant * np.eye(len(changing)))
    observed = np.zeros_like(joint)
    np.add.at(observed, tuple([model.alphabet.index(letter) for letter in row] for row in alignment.sequences()), 1)
    expected = joint * alignment.sites
    assert ((observed - expected) ** 2 / expected).sum() < joint.size + 5 * np.sqrt(2 * joint.size)


def test_branch_factors_highways_and_late_origins_change_the_copies_as_they_should(rng):
    species = species_tree_of("((a:0.4,b:0.4)ab:0.6,c:1);")
    design = {"branch_variation": 0, "branch_factors": {"a": {"loss": 5}}, "late_origins": 0.0}
    design |= {"unsampled_species": 0, "replacing": 0, "distance_decay": 0, "clock_variation": 0}
    design["highways"] = [{"donor": "c", "recipient": "b", "rate": 2}]

    def mean_copies(rates, design):
        branches = branches_of(design, species, rng)
        histories = filter(None, (simulate_once(species, rates, 99, rng, branches) for _ in range(1500)))
        return sum(np.bincount(history.gene_species, minlength=3) for history in histories) / 1500

    kept = np.exp(-0.5)
    assert mean_copies(Rates(0, 0, 0.5), design) == pytest.approx([np.exp(-1.3), 1.8 * kept, kept], rel=0.1)
    late = design | {"highways": [], "late_origins": 1}
    assert mean_copies(Rates(0, 0, 0), late) == pytest.approx([1 / 2.4] * 3, rel=0.1)
    with pytest.raises(InputError, match="live at the same time"):
        branches_of(design | {"highways": [{"donor": "ab", "recipient": "a", "rate": 1}]}, species, rng)


def traffic(species, rates, branches, rng, families=300):
    """By donor and recipient, the sums of `PAIR_COUNTS`."""
    sums = np.zeros((species.tree.size, species.tree.size, 5))
    for _ in range(families):
        contents = simulate_family(species, rates, 1, 99, rng, branches).contents
        sums[*contents.pairs.T] += contents.transfers
        counts = np.zeros((species.tree.size + 1, contents.counts.shape[1]))
        counts[contents.branches[:, 0]] = contents.counts
        gained = counts[:-1, [ORIGINATIONS, DUPLICATIONS, TRANSFERS_IN, LOSSES]] @ [1, 1, 1, -1]
        assert counts[:-1, COPIES] == pytest.approx(counts[species.tree.parent, COPIES] + gained)
    return sums


def test_transfers_that_always_replace_keep_one_gene_in_each_species(rng):
    species, branches = yule_tree(8, rng), Branches(replacing=1)
    for _ in range(30):
        assert simulate_once(species, Rates(0, 1, 0), 99, rng, branches).gene_species.tolist() == [*range(8)]
    moved = traffic(species, Rates(0, 0.1, 0), Branches(replacing=0.3), rng, 1000).sum(axis=(0, 1))
    assert moved[OF_REPLACING] / moved[TRANSFERS] == pytest.approx(0.3, abs=0.07)


def test_relatives_trade_more_by_the_path_between_them(rng):
    species = species_tree_of("((a:0.7,b:0.7):0.3,c:1);")
    moved = traffic(species, Rates(0, 0.5, 0), Branches(distance_decay=2), rng, 1000)[:2, :3, TRANSFERS]
    assert moved[:, :2].sum() / moved[:, 2].sum() == pytest.approx(np.exp(2 * 0.6), rel=0.25)


def test_only_genes_from_the_unsampled_arrive_after_their_donor_has_split(rng):
    species = yule_tree(8, rng)
    branches = Branches(lineages=Lineages.of(species).with_unsampled(24, rng), replacing=0.5)
    moved = traffic(species, Rates(0.2, 0.6, 0.3), branches, rng)
    is_later = species.ages[:, None] >= species.ages[species.tree.parent]
    assert moved[is_later, OF_UNSAMPLED].sum() == moved[is_later, TRANSFERS].sum() > 30
    assert 0.5 < moved[..., OF_UNSAMPLED].sum() / moved[..., TRANSFERS].sum() < 0.9
    assert not moved[species.ages[species.tree.parent][:, None] <= species.ages].any()
    assert not moved.diagonal().any()
