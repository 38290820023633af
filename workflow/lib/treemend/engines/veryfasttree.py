"""Tree inference by VeryFastTree, from its Python package or else from PATH."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module, metadata
from importlib.util import find_spec

import numpy as np

from treemend.engines.inference import Inference, Search
from treemend.engines.program import banner, run, safe_ids, scratch, trees_with_names
from treemend.errors import InputError
from treemend.io.formats.alignment import Alignment, format_fasta
from treemend.trees.sample import with_sample_supports
from treemend.trees.tree import Tree

PROGRAM = "VeryFastTree"
# It has few models, and the nearest stands in.
_FLAGS = {"JC": ["-nt"], "JC69": ["-nt"], "JTT": [], "JTTDCMUT": [], "JTT-DCMUT": [], "WAG": ["-wag"]}
# On a few alignments its single precision underflows, and it never ends. These CPU seconds are many times the usual.
_LEAST_SECONDS, _PER_LETTER = 10, 5e-4


def is_available() -> bool:
    return bool(find_spec("veryfasttree") or shutil.which(PROGRAM))


def version() -> str:
    if find_spec("veryfasttree"):
        return metadata.version("veryfasttree")
    found = re.search(r"VeryFastTree \D*(\d[\d.]*)", banner([PROGRAM, "-help"]))
    return found[1] if found else "unknown"


def infer(alignment: Alignment, search: Search) -> Inference:
    """Supports come from bootstraps if there are any, and else from the program's own SH-like test."""
    tree = _tree(alignment, search, [])
    if not search.bootstraps:
        return Inference(replace(tree, support=100 * tree.support), [])
    # A process for each: version 4.0.4 cannot read the second alignment of a file, despite its option -n.
    draws = np.random.default_rng(search.seed).integers(alignment.sites, size=(search.bootstraps, alignment.sites))

    def bootstrap(sites: np.ndarray) -> Tree:
        return _tree(replace(alignment, letters=alignment.letters[:, sites]), search, ["-nosupport"])

    with ThreadPoolExecutor(search.threads) as pool:
        bootstraps = list(pool.map(bootstrap, draws))
    return Inference(with_sample_supports(tree, bootstraps), bootstraps)


def _tree(alignment: Alignment, search: Search, extra: list[str]) -> Tree:
    # The import probes the CPU, which takes a second.
    binary = import_module("veryfasttree").VFT_BINARY if find_spec("veryfasttree") else PROGRAM
    flags = _FLAGS.get(re.split("[+{]", search.model)[0].upper(), ["-nt", "-gtr"] if alignment.is_dna else ["-lg"])
    with scratch() as folder:
        path = folder / "genes.fasta"
        path.write_text(format_fasta(replace(alignment, names=safe_ids(len(alignment.names)))))
        command = [binary, *flags, "-seed", search.seed, "-threads", 1, "-quiet", "-nopr", *extra]
        cpu_limit = round(_LEAST_SECONDS + _PER_LETTER * alignment.letters.size)
        try:
            printed = run([*command, path], search.timeout, cpu_limit)
        except InputError:
            printed = run([*command, "-double-precision", path], search.timeout)
        return trees_with_names(printed, alignment.names)[0]
