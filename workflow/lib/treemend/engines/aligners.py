"""Sequence alignment by MAFFT, or by Kalign from its Python package."""

import re
import sys
from dataclasses import replace
from importlib import metadata

from treemend.engines.program import banner, run, safe_ids, scratch
from treemend.errors import InputError
from treemend.io.formats.alignment import Alignment, parse_alignment


def version(engine: str) -> str:
    if engine == "kalign":
        return metadata.version("kalign-python")
    found = re.search(r"v(\d\S*)", banner(["mafft", "--version"]))
    return found[1] if found else "unknown"


def align(engine: str, sequences: Alignment, timeout: float | None, threads: int = 1) -> Alignment:
    """Gaps in `sequences` are ignored. Each aligner gets a process, so that a crash costs one family."""
    ids = safe_ids(len(sequences.names))
    rows = [re.sub(r"[-.?*]", "", row) or "NX"[not sequences.is_dna] for row in sequences.sequences()]
    if len(rows) < 2:
        return sequences
    with scratch() as folder:
        path = folder / "genes.fasta"
        path.write_text("".join(f">{name}\n{row}\n" for name, row in zip(ids, rows, strict=True)))
        if engine == "mafft":
            # Its iterative refinement would give another alignment on each run, if it had threads.
            parallel = ["--thread", threads, "--threadit", 0] * (threads > 1)
            kind = "--nuc" if sequences.is_dna else "--amino"
            command = ["mafft", "--auto", "--quiet", "--anysymbol", kind, *parallel, path]
        else:
            kind = "dna" if sequences.is_dna else "protein"
            command = [sys.executable, "-m", "kalign.cli", "--type", kind, "--nthreads", threads, "--input", path]
        printed = run(command, timeout)
    aligned = parse_alignment(printed[printed.find(">") :])
    if sorted(aligned.names) != sorted(ids):
        raise InputError(f"{engine} did not return all the sequences. Try another `aligner`.")
    return replace(aligned.with_row_order(ids), names=sequences.names)
