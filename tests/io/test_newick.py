from dataclasses import replace
from io import StringIO

import numpy as np
import pytest
from Bio import Phylo

from makers import tree_of, with_random_lengths
from reference.trees import as_tree, random_shape
from treemend.errors import InputError
from treemend.io.formats import plain_newick
from treemend.io.formats.newick import parse_newick, split_trees
from treemend.io.formats.newick_writer import format_newick
from treemend.io.formats.tree_files import first_tree_text, tree_texts

AWKWARD = ["a b", "x(1)", "p:q", "é|ü#2", "m,n;o", "[k]", "5-prime", "L" * 150]


def clade_table(tree):
    return {frozenset(tree.leaves_below(node)): (tree.length[node], tree.support[node]) for node in range(tree.root)}


def test_it_agrees_with_biopython_in_both_directions(rng):
    for _ in range(40):
        names = AWKWARD + [f"g{number}" for number in range(rng.integers(8))]
        tree = with_random_lengths(as_tree(random_shape(len(names), rng, 4), names), rng)
        tree.support[tree.leaves :] = rng.integers(101, size=tree.size - tree.leaves)
        tree = tree.with_one_root_edge()
        theirs = Phylo.read(StringIO(format_newick(tree)), "newick")
        found = {
            frozenset(tip.name for tip in clade.get_terminals()): np.array(
                [clade.branch_length, clade.confidence], float
            )
            for clade in theirs.find_clades()
            if clade is not theirs.root
        }
        for table in (found, clade_table(tree_of(theirs.format("newick")))):
            assert table.keys() == clade_table(tree).keys()
            for clade, values in clade_table(tree).items():
                assert table[clade] == pytest.approx(values, abs=1e-5, nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "((a:1,b:0.002)95:3,c:-1,d)",
        "(\n (\n  a : 1 ,\n  b:2e-3\n )95:3,\n c:-1, d:\n);\n",
        "[&U] (('a':1,\"b\":0.002)'95':3[a comment, with (brackets);],c:-1,d);",
        "((a:1,b:0.002)80.5/95:3,c:-1,d);",
        "((a:1,b:0.002):3[95],c:-1,d);",
        "((a[&prob=1]:1,b:0.002)[&prob=95,range={1,2}]:3[&length_mean=3],c:-1,d);",
        "((a:1,b:0.002):3[&&NHX:D=N:B=95],c:-1,d);",
        "((((a:0.5):0.5,b:0.002)95:1):2,c:-1,d);",
        "(((a:1,b:0.002)95:3,c:-1,d));",
    ],
)
def test_spellings_of_one_tree(text):
    assert format_newick(tree_of(text)) == "((a:1,b:0.002)95:3,c:-1,d);\n"


@pytest.mark.parametrize(
    "text",
    ["((a,b)n12,c,d);", "((a,b)'Gallus gallus',c,d);", "((a:1[&&NHX:B=0.5],b):1[&&NHX:B=1],c,d);", "((a,b)1A,c,d);"],
)
def test_what_is_not_a_support(text):
    assert not tree_of(text).has_supports


def test_species_tags_and_apostrophes():
    parsed = parse_newick("(5'UTR[&&NHX:S=Homo sapiens:D=N],('it''s'[&&NHX:D=N:S=Mus],3'UTR)[&&NHX:S=Glires]);")
    assert parsed.tree.names == ["5'UTR", "it's", "3'UTR"]
    assert parsed.species == {0: "Homo sapiens", 1: "Mus"}
    assert tree_of(format_newick(parsed.tree)).names == parsed.tree.names


def test_one_gene():
    assert format_newick(tree_of("(a);")) == format_newick(tree_of("a;")) == "a;\n"


def test_files_of_many_trees():
    text = "OG1: (a,'b;c');\n(d,e)\n//\n[one; comment]\n(f,g);\n//\nOG 2:(h,i);[end]\n"
    assert [(name, tree_of(newick).names) for name, newick in split_trees(text)] == [
        ("OG1", ["a", "b;c"]),
        ("", ["d", "e"]),
        ("", ["f", "g"]),
        ("OG 2", ["h", "i"]),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((a,b),c", "never closed"),
        ("(a,b)),c);", r"'\)' too many"),
        ("(a,,c);", "without a name"),
        ("(a:x,b);", "not a number"),
        ("(a:inf,b);", "not a number"),
        ("(a,b)(c,d);", "no comma"),
        ("a,b;", "outside all brackets"),
        ("(a[open,b);", "unmatched"),
        ("", "without a name"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_newick(text)


def test_a_damaged_tree_is_read_or_refused(rng):
    whole = format_newick(replace(with_random_lengths(as_tree(random_shape(8, rng)), rng), names=AWKWARD))
    refused = 0
    for _ in range(2000):
        letters = list(whole)
        for at in rng.integers(len(whole), size=2):
            letters[at] = rng.choice(["", *"(),:;[]'\" \n0e-"])
        try:
            trees = [parse_newick(newick).tree for _, newick in split_trees("".join(letters))]
        except InputError:
            refused += 1
            continue
        for tree in trees:
            assert tree_of(format_newick(tree)).names == tree.names
    assert 500 < refused < 2000


def test_the_quick_reader_agrees_with_the_general_one(rng, monkeypatch):
    def outcome(parse, text):
        try:
            parsed = parse(text)
        except InputError as error:
            return str(error)
        tree = parsed.tree
        return repr((tree.names, tree.parent.tolist(), tree.length.tolist(), tree.support.tolist(), parsed.labels))

    slow = []
    monkeypatch.setattr(plain_newick, "parse_newick", lambda text, _: slow.append(text) or parse_newick(text))
    for trial in range(3000):
        tree = as_tree(random_shape(rng.integers(1, 7), rng, rng.integers(2, 4)))
        length, support = np.where(rng.random((2, tree.size)) < 0.3, np.nan, rng.lognormal(0, 6, (2, tree.size)))
        text = list(format_newick(replace(tree, length=length - 0.01, support=support), digits=rng.integers(1, 20)))
        for at in rng.integers(len(text), size=trial % 3):
            text[at] = rng.choice(["", text[at] * 2, *"(),:;[' \ne.-7/é", "e999", "*LOST"])
        text = "".join(text)
        assert outcome(plain_newick.parse_quickly, text) == outcome(parse_newick, text)
        assert trial % 3 or text not in slow
    assert len(slow) < 2000


def test_a_whole_sample_is_read_as_its_trees_are_one_by_one(rng):
    trees = [as_tree(random_shape(6, rng, rng.integers(2, 4))) for _ in range(50)]
    genes, texts = rng.permutation(trees[0].names).tolist(), list(map(format_newick, trees))
    one, other = trees[0].names[:2]
    odd = [texts[0].replace(one, name) for name in (other, "stranger", f"'{one}'", f"({one},more)", f"{one}*LOST", "")]
    parents = plain_newick.shapes_quickly(texts + odd, genes)
    for row, text in zip(parents, texts, strict=False):
        tree = parse_newick(text).tree
        assert row[: row.argmin() + 1].tolist() == tree.renumbered([*map(tree.names.index, genes)]).parent.tolist()
    assert (parents[len(texts) :] == -1).all()
    assert (plain_newick.shapes_quickly([texts[0], "(a\0,b);"], genes) == -1).all()
    assert (plain_newick.shapes_quickly(["(a,b,c);"], ["a,b", "c", "d"]) == -1).all()


@pytest.mark.parametrize("start", ["", "[a; note " + 1000 * "with; more " + "]", "#NEXUS\nbegin trees;\n"])
@pytest.mark.parametrize("genes", [3, 2000])
def test_the_first_tree_of_a_sample_is_found_from_the_start_of_its_file(start, genes):
    trees = (f"({','.join(f'g{gene}' for gene in range(genes))},{last});\n" for last in range(600 if genes < 9 else 4))
    text = start + "".join("tree t = " * ("NEXUS" in start) + tree for tree in trees)
    assert first_tree_text(text) == tree_texts(text)[0][1]
