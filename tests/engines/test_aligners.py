import shutil

import pytest

from treemend.engines import aligners
from treemend.io.formats.alignment import parse_alignment

MAFFT = pytest.param("mafft", marks=pytest.mark.skipif(not shutil.which("mafft"), reason="MAFFT is not on PATH"))


@pytest.mark.parametrize("engine", ["kalign", MAFFT])
@pytest.mark.parametrize(
    ("whole", "gapped"),
    [
        ("MKVLWAAEDRILSTFHCPQNGYWKKDE", "MKVLWAAEDRI----HCPQNGYWKKDE"),
        ("ACGTTGCAAGGCTTACCGATAGCTAGGATCCA", "ACGTTGCAAGGCT---CGATAGCTAGGATCCA"),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_deletion_becomes_a_gap_and_names_come_back(engine, whole, gapped, threads):
    sequences = parse_alignment(f">$(é)\n{whole}*\n>b|1\n{gapped.replace('-', '')}\n>c\n{whole}\n", aligned=False)
    aligned = aligners.align(engine, sequences, 60, threads)
    assert (aligned.names, aligned.sequences()) == (["$(é)", "b|1", "c"], [whole, gapped, whole])
    assert aligners.version(engine)[0].isdigit()
