import gzip

import pytest

from treemend.errors import InputError
from treemend.io.finding.families import find_alignments, find_trees
from treemend.io.finding.family_names import family_name
from treemend.io.formats.alignment import parse_alignment
from treemend.io.species_tree import read_species_tree
from treemend.io.text import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_encodings(tmp_path, encoding, compress):
    (tmp_path / "file").write_bytes(compress("(é,\r\nb);".encode(encoding)))
    assert read_text(tmp_path / "file") == "(é,\nb);"


@pytest.mark.parametrize(
    ("data", "cause"), [(gzip.compress(b"(a,b);", mtime=0)[:-6], "cut short"), (b"PK\3\4\0\0", "not a text")]
)
def test_unreadable_files(tmp_path, data, cause):
    (tmp_path / "odd.nwk").write_bytes(data)
    with pytest.raises(InputError, match=rf"odd\.nwk: .*{cause}"):
        read_text(tmp_path / "odd.nwk")


@pytest.mark.parametrize(
    "text",
    [
        ">one first gene\nac-\nGT\n\n>two\nACGGN\n",
        "2 5\none AC-GT\ntwo ACGGN\n",
        " 2 5\none       AC-\ntwo       ACG\n\nGT\nGN\n",
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=5; format datatype=dna gap=-; matrix\none AC-GT\ntwo ACGGN;end;",
        "CLUSTAL W (1.83) multiple sequence alignment\n\none      AC-GT\ntwo      ACGGN\n",
    ],
)
def test_alignment_formats(text):
    alignment = parse_alignment(text)
    assert (alignment.names, alignment.sequences(), alignment.is_dna) == (["one", "two"], ["AC-GT", "ACGGN"], True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (">a\nAC\n>b\nAC\n>c\nA\n", r"not aligned.*c \(1\)"),
        (">a\nAC\n>a\nAC\n", "twice: a"),
        (">a\nA7\n", "a has '7' at site 2"),
        ("(a,b);", "FASTA, PHYLIP"),
        ("", "FASTA, PHYLIP"),
    ],
)
def test_alignment_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_alignment(text)


def test_a_fasta_title_that_is_a_genes_name_is_kept_whole():
    assert parse_alignment(">Homo sapiens|1\nMK\n>b c\nMK\n", frozenset(["Homo sapiens|1"])).names == [
        "Homo sapiens|1",
        "b",
    ]


def test_family_names(tmp_path):
    files = ["HBG1.raxml.support", "HBG1.fasta", "HBG1.nt.align.gz", "HBG1_tree.txt", "HBG1.fasta.treefile"]
    assert {family_name(tmp_path / name) for name in files} == {"HBG1"}
    assert family_name(tmp_path / "PF001.12.nwk") == "PF001.12"


def test_a_folder_with_stray_files(tmp_path):
    files = {"A.raxml.support": "(a,b)1;", "A.raxml.bestTree": "(a,b);", "A.raxml.log": "(x, y);", "A.fasta": ">a\nM"}
    files |= {".DS_Store": "\0", "README.md": "(see, this);", "B.txt": "(c,d);", "many.nwk": "(e,f);\nX: (g,h);"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    trees = find_trees(str(tmp_path), "gene_trees")
    assert {name: source.text() for name, source in trees.items()} == {
        "A": "(a,b)1",
        "B": "(c,d)",
        "many_1": "(e,f)",
        "X": "(g,h)",
    }
    assert (
        list(find_alignments(str(tmp_path), "alignments"))
        == list(find_trees(str(tmp_path / "A.*.s*"), "gene_trees"))
        == ["A"]
    )


def test_two_files_of_one_family_fail_it(tmp_path):
    for name in ("A.nwk", "A.tree"):
        (tmp_path / name).write_text("(a,b);")
    with pytest.raises(InputError, match=r"A\.nwk and .*A\.tree are both family 'A'"):
        find_trees(str(tmp_path), "gene_trees")["A"].text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((a,b),c,d);", r"unrooted.*c \| d \| a, b"),
        ("((a,b,c),d);", r"polytomies: \(a \| b \| c\)"),
        ("((a,b),a);", "twice: a"),
        ("(a,b);(a,b);", "holds 2 trees"),
        ("((a,b),c;", "never closed"),
    ],
)
def test_species_tree_refusals(tmp_path, text, cause):
    (tmp_path / "species.nwk").write_text(text)
    with pytest.raises(InputError, match=rf"species\.nwk: .*{cause}"):
        read_species_tree(tmp_path / "species.nwk")
