"""The stage that infers missing trees, and the store that keeps any from being inferred twice."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from treemend.engines import raxml, veryfasttree
from treemend.engines.inference import Inference, Search
from treemend.engines.program import safe_ids, trees_with_names
from treemend.io.alignment import Alignment
from treemend.io.newick import format_newick
from treemend.io.text import write_whole
from treemend.pipeline.records import Family, guarded, log, random_stream
from treemend.pipeline.schema import Config
from treemend.sequences.patterns import site_patterns
from treemend.sequences.substitution import full_name, matrix_file, model_for
from treemend.trees.tree import Tree, star

ENGINES = {"raxml-ng": raxml, "veryfasttree": veryfasttree}
STORE_FORMAT = 1


def infer_trees(families: Iterable[Family], options: Config, model: str, seed: int, store: Path) -> Iterator[Family]:
    """`options` is the config's `inference`."""
    engine = f"{options['engine']} {ENGINES[options['engine']].version()}"
    log.info("Inferring trees with %s", engine)
    for family in families:
        yield family if family.tree else guarded(family, partial(_infer, options, model, seed, store, engine))


def _infer(options: Config, model: str, seed: int, store: Path, engine: str, family: Family) -> Family:
    alignment = family.alignment
    assert alignment is not None
    site_patterns(alignment, model_for(model, alignment.is_dna).alphabet)  # Refuses bad letters in our own words.
    if len(family.genes) < 4:
        return replace(family, tree=star(family.genes))
    own_seed = int(random_stream(seed, "infer", family.name).integers(1, 2**31))
    search = Search(full_name(model, alignment.is_dna), own_seed, options["starts"], options["bootstraps"])
    path = store / f"{_key(alignment, search, options['engine'])}.json"
    if path.exists():
        log.info("%s: reusing %s", family.name, path)
    else:
        found = ENGINES[options["engine"]].infer(alignment, replace(search, timeout=options["timeout"]))
        write_whole(path, _stored(found, family.name, engine))
    stored = json.loads(path.read_text(encoding="utf-8"))
    tree, *sample = trees_with_names("".join([stored["tree"], *stored["bootstraps"]]), family.genes)
    return replace(family, tree=tree, sample=sample, engines=family.engines | {"inference": stored["engine"]})


def _key(alignment: Alignment, search: Search, engine: str) -> str:
    """All that a tree depends on. Users keep their stores, so a change here needs a new STORE_FORMAT."""
    settings = [STORE_FORMAT, engine, search.model, search.seed, search.starts, search.bootstraps, alignment.sites]
    matrix = matrix_file(search.model)
    content = np.ascontiguousarray(alignment.letters).tobytes() + (matrix.read_bytes() if matrix else b"")
    return hashlib.sha256(json.dumps(settings).encode() + content).hexdigest()[:32]


def _stored(inference: Inference, family: str, engine: str) -> str:
    """Leaves are called g0, g1, ... in the order of the alignment."""

    def newick(tree: Tree) -> str:
        return format_newick(replace(tree, names=safe_ids(tree.leaves)))

    trees = {"tree": newick(inference.tree), "bootstraps": list(map(newick, inference.bootstraps))}
    return json.dumps({"format": STORE_FORMAT, "family": family, "engine": engine, **trees}, indent=1)
