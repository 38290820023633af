"""Tree inference, with a store that keeps any tree from being inferred twice."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from treemend.engines import raxml, veryfasttree
from treemend.engines.inference import SAMPLE_BOOTSTRAPS, Inference, Search
from treemend.engines.program import safe_ids, trees_with_names
from treemend.io.formats.alignment import Alignment
from treemend.io.formats.newick_writer import format_newick
from treemend.io.schema import Config
from treemend.io.whole import write_whole
from treemend.jobs.family import Family
from treemend.jobs.guard import log
from treemend.jobs.streams import random_stream
from treemend.sequences.model_names import matrix_file
from treemend.sequences.spelling import for_raxml
from treemend.trees.tree import Tree, star

ENGINES = {"raxml-ng": raxml, "veryfasttree": veryfasttree}
STORE_FORMAT = 1


@dataclass(frozen=True)
class Inferrer:
    config: Config
    store: Path
    threads: int = 1

    def with_tree(self, family: Family) -> Family:
        family.check_letters(self.config["substitution_model"])
        if len(family.genes) < 4:
            return replace(family, tree=star(family.genes))
        stored = self._inference(family, self.config["inference"]["bootstraps"])
        (tree,) = trees_with_names(stored["tree"], family.genes)
        return replace(family, tree=tree, engines=family.engines | {"inference": stored["engine"]})

    def bootstraps(self, family: Family) -> list[Tree]:
        stored = self._inference(family, self.config["inference"]["bootstraps"] or SAMPLE_BOOTSTRAPS)
        return trees_with_names("".join(stored["bootstraps"]), family.genes)

    @cached_property
    def _engine(self) -> str:
        name = self.config["inference"]["engine"]
        log.info("Inferring trees with %s", engine := f"{name} {ENGINES[name].version()}")
        return engine

    def _inference(self, family: Family, bootstraps: int) -> Config:
        alignment, options = family.alignment, self.config["inference"]
        assert alignment is not None
        seed = int(random_stream(self.config["seed"], "infer", family.name).integers(1, 2**31))
        model = family.model_name(self.config["substitution_model"])
        search = Search(model, seed, options["starts"], bootstraps, options["timeout"], self.threads, for_raxml)
        path = self.store / f"{_key(alignment, search, options['engine'])}.json"
        if path.exists():
            log.info("%s: reusing %s", family.name, path)
        else:
            write_whole(path, _stored(ENGINES[options["engine"]].infer(alignment, search), family.name, self._engine))
        return json.loads(path.read_text(encoding="utf-8"))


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
