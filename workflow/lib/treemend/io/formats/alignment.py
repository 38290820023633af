"""Read and write sequence alignments."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from treemend.errors import InputError, listing
from treemend.io.formats.names import NameIndex
from treemend.io.formats.sequence_files import sequence_records, species_in, split_alignments
from treemend.io.formats.stockholm import is_stockholm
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


@dataclass(frozen=True)
class ParsedAlignment:
    alignment: Alignment  # Its names may repeat.
    species: dict[str, str]  # By name, where the file tells
    notes: tuple[str, ...]


def parse_alignment(text: str, known_names: Sequence[str] = (), aligned: bool = True) -> Alignment:
    """As `read_alignment`, where each sequence must have a name of its own."""
    alignment = read_alignment(text, known_names, aligned).alignment
    if repeated := [name for name, count in Counter(alignment.names).items() if count > 1]:
        raise InputError(f"these names appear twice: {listing(repeated)}. Give each sequence its own name.")
    return alignment


def read_alignment(text: str, known_names: Sequence[str] = (), aligned: bool = True) -> ParsedAlignment:
    """A FASTA title is cut at its first space unless it is a known name.

    Sequences that are not `aligned` are filled up with gaps.
    """
    if len(pieces := split_alignments(text)) > 1:
        raise InputError(f"holds {len(pieces)} alignments. Give it alone as `alignments`, or split it at the // lines.")
    text, known, records = "".join(pieces).strip(), NameIndex(known_names), []
    for title, sequence in sequence_records(text):
        is_whole = not text.startswith(">") or known.find(title) is not None
        letters = "".join(sequence.split()).replace("!", "?")  # MACSE's mark for a frameshift
        records.append((title if is_whole else "".join(title.split()[:1]), letters))
    lengths, notes = {len(sequence) for _, sequence in records}, list[str]()
    if not aligned:
        records = [(name, sequence.ljust(max(lengths), "-")) for name, sequence in records]
    elif (is_stockholm(text) or len(lengths) > 1) and (matches := _without_inserts(records)):
        records, notes = matches, ["the alignment's inserts, in lower case, are left out, since they are not aligned"]
    if is_stockholm(text):
        records = [(name, sequence.replace(".", "-")) for name, sequence in records]
    return ParsedAlignment(_checked(records), species_in(text), tuple(notes))


def _without_inserts(records: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """HMMER writes what lies between a profile's columns in lower case, with dots or none. Empty for other rows."""
    rows = [re.sub("[a-z.]+", "", sequence) for _, sequence in records]
    has_inserts = any(sequence != sequence.upper() for _, sequence in records)
    is_profile = has_inserts and len(set(map(len, rows))) == 1 and rows[0].isupper()
    return [(name, row) for (name, _), row in zip(records, rows, strict=True)] if is_profile else []


def _checked(records: list[tuple[str, str]]) -> Alignment:
    names = [name for name, _ in records]
    if not all(names):
        raise InputError("a sequence has no name. Put the gene's name after each '>'.")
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


def format_fasta(alignment: Alignment) -> str:
    return "".join(f">{name}\n{row}\n" for name, row in zip(alignment.names, alignment.sequences(), strict=True))
