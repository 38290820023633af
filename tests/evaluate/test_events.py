import numpy as np

from makers import USUAL, species_tree_of, tree_of
from treemend.evaluate.events import Tally, tally_events
from treemend.reconcile.parsimony.cheapest import reconcile
from treemend.reconcile.parsimony.model import event_model
from treemend.reconcile.record import KIND, TARGET, TRANSFER, Reconciliation

SPECIES = species_tree_of("(((a,b),c),((d,e),f));")


def history(newick, model="dtl"):
    tree = tree_of(newick)
    tree = tree.with_leaf_order(sorted(tree.names))
    species = np.array([SPECIES.names.index(name[0]) for name in tree.names], np.int32)
    return reconcile(event_model(model, USUAL, SPECIES), tree, species)[0]


def test_an_event_in_the_right_species_but_of_other_genes_is_wrong():
    tallies = tally_events(history("(((a1,a2),a3),b1);"), history("((a1,(a2,a3)),b1);"))
    assert tallies["duplication"] == Tally(true=2, inferred=2, correct=1)
    assert (tallies["speciation"].precision, tallies["transfer"].sensitivity) == (1, None)


def test_a_transfer_to_another_recipient_is_wrong():
    truth = history("(((a1,e1),b1),c1);")
    events = truth.events.copy()
    events[events[:, KIND] == TRANSFER, TARGET] = SPECIES.names.index("d")
    assert tally_events(truth, truth)["transfer"] == Tally(1, 1, 1)
    assert tally_events(Reconciliation(truth.tree, events), truth)["transfer"] == Tally(1, 1, 0)


def test_losses_are_placed_on_the_branch_that_lost_the_gene():
    assert tally_events(history("((a1,c1),(d1,f1));", "dl"), history("(((a1,c1),d1),f1);", "dl"))["loss"] == Tally(
        5, 2, 2
    )
