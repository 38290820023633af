"""Read and write sequence alignments."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from io import StringIO

import numpy as np

from treemend.errors import InputError, listing
from treemend.io.names import NameIndex
from treemend.io.text import SEPARATOR_LINE, is_nexus
from treemend.native.arrays import Bytes


@dataclass(frozen=True, eq=False)
class Alignment:
    names: list[str]
    letters: Bytes  # Upper-case ASCII, a row a gene

    @property
    def sites(self) -> int:
        return self.letters.shape[1]

    @property
    def is_dna(self) -> bool:
        """Whether nine letters in ten are nucleotides."""
        counts = np.bincount(self.letters.ravel(), minlength=128)
        return bool(counts[list(b"ACGTUN")].sum() >= 0.9 * (counts.sum() - counts[list(b"-?.*X")].sum()))

    def with_row_order(self, names: list[str]) -> "Alignment":
        row = {name: index for index, name in enumerate(self.names)}
        return Alignment(names, self.letters[[row[name] for name in names]])

    def sequences(self) -> list[str]:
        return [row.tobytes().decode() for row in self.letters]


def split_alignments(text: str) -> list[str]:
    """The alignments of a file that has `//` lines between them."""
    return [piece for piece in SEPARATOR_LINE.split(text) if piece.strip()]


def parse_alignment(text: str, known_names: Sequence[str] = (), aligned: bool = True) -> Alignment:
    """Read FASTA, PHYLIP, NEXUS or Clustal. A FASTA title is cut at its first space unless it is a known name.

    Sequences that are not `aligned` are filled up with gaps.
    """
    known, records = NameIndex(known_names), []
    for title, sequence in _records(text.strip()):
        is_whole = not text.lstrip().startswith(">") or known.find(title) is not None
        records.append((title if is_whole else "".join(title.split()[:1]), "".join(sequence.split())))
    if not aligned:
        longest = max(len(sequence) for _, sequence in records)
        records = [(name, sequence.ljust(longest, "-")) for name, sequence in records]
    names = [name for name, _ in records]
    if not all(names):
        raise InputError("a sequence has no name. Put the gene's name after each '>'.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"these names appear twice: {listing(repeated)}. Give each sequence its own name.")
    usual = Counter(len(sequence) for _, sequence in records).most_common(1)[0][0]
    if odd := [f"{name} ({len(sequence)})" for name, sequence in records if len(sequence) != usual]:
        raise InputError(
            f"the sequences are not aligned: most have {usual} sites, unlike {listing(odd)}. "
            "Align them, or give them as `sequences` instead of `alignments`."
        )
    if not usual:
        raise InputError("the sequences are empty. Give an alignment of one site or more.")
    for name, sequence in records:
        if stray := re.search(r"[^A-Za-z?.*-]", sequence):
            raise InputError(f"{name} has '{stray[0]}' at site {stray.start() + 1}. Use letters, and '-' for gaps.")
    letters = "".join(sequence for _, sequence in records).upper().encode()
    return Alignment(names, _without_dittos(np.frombuffer(letters, np.uint8).reshape(len(names), usual).copy()))


def _without_dittos(letters: Bytes) -> Bytes:
    """PAML and MEGA write a dot for the first sequence's letter. Where dots are gaps, that letter itself occurs."""
    first, dots = letters[0], letters == ord(".")
    if not dots.any() or dots[0].any():
        return letters
    repeats = (letters[1:] == first) & ~np.isin(first, list(b"-?NX*"))
    return np.where(dots, first, letters) if repeats.sum() < 0.05 * dots.sum() else letters


def _records(text: str) -> list[tuple[str, str]]:
    # Biopython's readers take a tenth of a second to import, and most jobs read no alignment.
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    if text.startswith(">"):
        return list(SimpleFastaParser(StringIO(text)))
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
    raise InputError("this is not a whole alignment in FASTA, PHYLIP, NEXUS or Clustal format. Save it as FASTA.")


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


def format_fasta(alignment: Alignment) -> str:
    return "".join(f">{name}\n{row}\n" for name, row in zip(alignment.names, alignment.sequences(), strict=True))
