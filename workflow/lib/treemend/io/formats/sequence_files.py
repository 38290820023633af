"""Take a file of sequences apart, whatever its format."""

import re
from collections import Counter
from functools import partial
from io import StringIO

from treemend.errors import InputError
from treemend.io.formats.emf import emf_records, emf_species, is_emf
from treemend.io.formats.stockholm import is_stockholm, stockholm_name, stockholm_records, stockholm_species
from treemend.io.text import SEPARATOR_LINE, is_nexus


def split_alignments(text: str) -> list[str]:
    """The alignments of a file that has `//` lines between them. Comments alone are none."""
    pieces = SEPARATOR_LINE.split(text) if "//" in text else [text]
    return [piece for piece in pieces if re.search(r"^[ \t]*[^#\s]", piece, re.M)]


def alignment_names(pieces: list[str], stem: str) -> list[str]:
    """Each has the name that its file gives it, unless another has it too."""
    counts = Counter(names := [stockholm_name(piece) if is_stockholm(piece) else "" for piece in pieces])
    return [name if name and counts[name] == 1 else f"{name or stem}_{at}" for at, name in enumerate(names, 1)]


def species_in(text: str) -> dict[str, str]:
    """By sequence, where the format tells."""
    return stockholm_species(text) if is_stockholm(text) else emf_species(text) if is_emf(text) else {}


def sequence_records(text: str) -> list[tuple[str, str]]:
    # Biopython's readers take a tenth of a second to import, and most jobs read no alignment.
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    if text.startswith(">"):
        return list(SimpleFastaParser(StringIO(text)))
    if is_stockholm(text):
        return stockholm_records(text)
    if is_emf(text):
        return emf_records(text)
    if size := re.match(r"(\d{1,9})\s+(\d{1,9})", text):
        readings = [partial(_by_biopython, text, name) for name in ("phylip-relaxed", "phylip", "phylip-sequential")]
        readings.append(partial(_sequential_phylip, text.partition("\n")[2], int(size[2])))
        readings.append(partial(_paml, text, int(size[1]), int(size[2])))
    else:
        readings = [partial(_by_biopython, text, "nexus" if is_nexus(text) else "clustal")]
    for reading in readings:
        records = reading()
        if records and (
            not size or [len(sequence) for _, sequence in records] == [int(size[2])] * min(int(size[1]), len(text))
        ):
            return records
    raise InputError(
        "this is not a whole alignment in FASTA, PHYLIP, NEXUS, Clustal, Stockholm or EMF. Save it as FASTA."
    )


def _by_biopython(text: str, name: str) -> list[tuple[str, str]]:
    from Bio import AlignIO

    try:
        return [(record.id, str(record.seq)) for record in AlignIO.read(StringIO(text + "\n"), name)]
    except Exception:  # Damaged files raise errors of every kind.
        return []


def _sequential_phylip(text: str, sites: int) -> list[tuple[str, str]]:
    """With names of any length, which Biopython reads only if each sequence is on one line."""
    records: list[tuple[str, str]] = []
    for word in text.split():
        if records and len(records[-1][1]) < sites:
            records[-1] = records[-1][0], records[-1][1] + word
        else:
            records.append((word, ""))
    return records


def _paml(text: str, genes: int, sites: int) -> list[tuple[str, str]]:
    """Letters follow the two numbers, and I means interleaved. Numbers between the sequences' letters mean nothing."""
    header, *lines = filter(None, map(str.strip, text.split("\n")))
    lines = [line for line in lines if not re.fullmatch(r"(G\s+)?[\d\s]+", line)]
    rows = [re.split(r" {2,}|\t|$" if re.search(r"\S( {2}|\t)", line) else r" |$", line, maxsplit=1) for line in lines]
    records: list[list[str]] = []
    for number, (line, (name, rest)) in enumerate(zip(lines, rows, strict=True)):
        if "I" in header.upper():
            own = records[number % genes] if number >= genes > 0 else None
        else:
            own = records[-1] if records and len(records[-1][1]) < sites else None
        if own:
            own[1] += re.sub(r"[\d\s]", "", line)
        else:
            records.append([name, re.sub(r"[\d\s]", "", rest)])
    return [(name, sequence) for name, sequence in records]
