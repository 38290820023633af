import numpy as np
import pytest

from makers import species_tree_of, tree_of, with_random_lengths
from reference.costs import path_to_root
from reference.trees import as_tree, clades, comb, nested, random_shape, rootings, splits, unrooted_nnis
from treemend.errors import InputError
from treemend.evaluate.distance import normalised_rf
from treemend.io.formats.newick_writer import format_newick
from treemend.native.jit import kernel
from treemend.simulate.yule import yule_tree
from treemend.trees import splits as keyed
from treemend.trees.edit import collapsed, resolved_at_random, rooted_above, rooted_at
from treemend.trees.sample import TreeSample, with_sample_supports
from treemend.trees.spr import TARGET, regraft, regraft_sites, walk_for
from treemend.trees.traversal import lca_table
from treemend.trees.tree import Tree
from treemend.trees.unrooted import edge_tour, half_edges, rooted_on
from treemend.trees.weak import WeakEdges, weak_edges


def by_split(tree, values):
    everything = frozenset(tree.names)
    sides = [frozenset(tree.leaves_below(node)) for node in range(tree.root)]
    return {frozenset([side, everything - side]): values[node] for node, side in enumerate(sides)}


def test_lca_table(rng):
    species = yule_tree(20, rng)
    table = lca_table(species.tree.parent)
    for x, y in np.ndindex(table.shape):
        assert table[x, y] == next(node for node in path_to_root(species, x) if node in path_to_root(species, y))


def test_rerooting_gives_every_rooting_and_moves_no_length_or_support(rng):
    for _ in range(20):
        tree = with_random_lengths(as_tree(random_shape(9, rng)), rng)
        tree.support[tree.leaves :] = rng.integers(100, size=8)
        tree = tree.with_one_root_edge()
        turned = [rooted_above(tree, node) for node in range(tree.root)]
        assert {frozenset(clades(nested(one))) for one in turned} == {
            frozenset(clades(s)) for s in rootings(nested(tree))
        }
        for one in [*turned, rooted_at(tree, tree.leaves)]:
            assert (one.parent[:-1] > np.arange(one.root)).all()
            assert by_split(one, one.support) == pytest.approx(by_split(tree, tree.support), nan_ok=True)
            assert by_split(one, keyed.edge_lengths(one)) == pytest.approx(by_split(tree, keyed.edge_lengths(tree)))


def test_a_root_that_stays_keeps_its_place_on_the_edge():
    tree = tree_of("((a:1,b:1):0.25,(c:1,d:1):0.75);")
    assert format_newick(rooted_above(tree, 4)) == format_newick(rooted_above(tree, 5)) == format_newick(tree)


def test_distance_is_the_share_of_splits_in_one_tree_only(rng):
    for _ in range(50):
        a, b = random_shape(7, rng, 3), random_shape(7, rng)
        assert normalised_rf(as_tree(a), as_tree(b)) == len(splits(a) ^ splits(b)) / (len(splits(a)) + len(splits(b)))


def test_collapsing_and_resolving(rng):
    tree = tree_of("(((a,b)10,c)90,((d,e)95,f)20,g);")
    loose = collapsed(tree, tree.support < 50)
    assert format_newick(loose) == "((a,b,c)90,(d,e)95,f,g);\n"
    resolved = resolved_at_random(loose, rng)
    assert resolved.is_binary
    assert clades(nested(loose)) < clades(nested(resolved))


def test_sample_supports():
    tree, *sample = (
        tree_of(text).with_leaf_order(list("abcde")) for text in ["((a,b),c,(d,e));"] * 2 + ["((a,c),b,(d,e));"]
    )
    assert format_newick(with_sample_supports(tree, sample)) == "((a,b)50,c,(d,e)100);\n"


@kernel
def regrafts(back, junction, radius, walk):
    moved = np.empty((regraft_sites(back, junction, radius, -1, walk), len(back)), np.int32)
    for row in range(len(moved)):
        moved[row] = back
        regraft(moved[row], junction, walk.sites[row, TARGET])
    return moved


def test_regrafts_are_the_nnis_at_radius_one_and_all_sprs_without_a_limit(rng):
    tree = as_tree(random_shape(9, rng))
    back, walk = half_edges(tree.parent)[0], walk_for(30)

    def reached(radius):
        moved = [one for junction in range(9, 30) for one in regrafts(back, junction, radius, walk)]
        return {splits(nested(tree.bare(tree.names, rooted_on(one, 0)[0]))) for one in moved}

    assert reached(1) == {splits(shape) for _, shape in unrooted_nnis(nested(tree))}
    assert len(reached(99)) == 2 * (9 - 3) * (2 * 9 - 7)  # Allen and Steel (2001)
    assert sorted([*edge_tour(back), *back[edge_tour(back)]]) == list(range(30))


def test_nothing_recurses_on_a_deep_tree():
    tree = comb(20_000)
    assert normalised_rf(tree_of(format_newick(rooted_above(tree, 0))).with_leaf_order(tree.names), tree) == 0


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (WeakEdges(support=80), {"ab"}),
        (WeakEdges(support=80.5), {"ab", "de"}),
        (WeakEdges(length=0.1), {"de"}),
        (WeakEdges(support=50, length=0.1), {"ab", "de"}),
        (WeakEdges(length=0.2), {"de", "abc", "defg"}),  # The two edges at the root are one, of length 0.12.
        (WeakEdges(everything=True), {"ab", "de", "fg", "abc", "defg"}),
        (WeakEdges(), set()),
    ],
)
def test_weak_edges(rule, expected):
    tree = tree_of("(((a:1,b:1)40:1,c:0.01)99:0.06,((d:1,e:1)80:0.05,(f:1,g:1):1):0.06);")
    weak = np.flatnonzero(weak_edges(tree, rule.strong_splits(tree)))
    assert {"".join(tree.leaves_below(node)) for node in weak} == expected


def test_a_threshold_needs_its_values():
    with pytest.raises(InputError, match=r"no supports.*`all` or `none`"):
        WeakEdges(support=80).strong_splits(tree_of("((a,b),(c,d));"))
    with pytest.raises(InputError, match="no branch lengths"):
        WeakEdges(length=1).strong_splits(tree_of("((a,b),(c,d));"))


def test_species_nodes_get_unique_names():
    assert species_tree_of("(((a,b)x,(c,d)x)n1,((e,f)95,n2)a);").names[7:] == ["n7", "n6", "n1", "n5", "n4", "n3"]


def test_rounding_in_a_dated_tree_is_forgiven_and_more_is_not():
    assert species_tree_of("((a:0.5,b:0.5004):0.5,(c:0.5002,d:0.4999):0.5);").slices.tolist() == [0, 0, 0, 0, 1, 1, 2]
    with pytest.raises(InputError, match=r"not ultrametric.*unlike b \(1.2\)"):
        _ = species_tree_of("((a:0.5,b:0.7):0.5,c:1);").slices


def test_a_sample_is_made_binary_and_rooted_above_its_first_gene(rng):
    shapes = [random_shape(9, rng, most) for most in [2, 3, 4] * 20]
    for shape, parent in zip(shapes, TreeSample.of(list(map(as_tree, shapes))).made_binary(), strict=True):
        tree = Tree.bare(as_tree(shape).names, parent)
        assert tree.is_binary
        assert parent[0] == tree.root
        assert splits(shape) <= splits(nested(tree))
