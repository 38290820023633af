"""Tree inference by raxml-ng."""

import re
from dataclasses import replace

from treemend.engines.inference import Inference, Search
from treemend.engines.program import banner, run, safe_ids, scratch, trees_with_names
from treemend.io.formats.alignment import Alignment, format_fasta
from treemend.trees.tree import Tree

PROGRAM = "raxml-ng"


def version() -> str:
    found = re.search(r"RAxML-NG v\. (\S+)", banner([PROGRAM, "--version"]))
    return found[1] if found else "unknown"


def infer(alignment: Alignment, search: Search) -> Inference:
    """The best tree of several parsimony starts. It has supports only if there are bootstraps."""
    with scratch() as folder:
        (folder / "genes.fasta").write_text(_fasta(alignment))
        task = ["--all", "--bs-trees", search.bootstraps] if search.bootstraps else ["--search"]
        model = search.spelled(search.model, folder)
        options = ["--model", model, "--tree", f"pars{{{search.starts}}}", "--seed", search.seed]
        files = ["--msa", folder / "genes.fasta", "--prefix", folder / "out"]
        run([PROGRAM, *task, *options, *files, *_workers(search)], timeout=search.timeout)

        def trees(kind: str) -> list[Tree]:
            path = folder / f"out.raxml.{kind}"
            return trees_with_names(path.read_text() if path.exists() else "", alignment.names)

        if search.bootstraps:
            return Inference(trees("support")[0], trees("bootstraps"))
        return Inference(trees("bestTree")[0], [])


def _fasta(alignment: Alignment) -> str:
    """It refuses these letters, which allow any state."""
    text = format_fasta(replace(alignment, names=safe_ids(len(alignment.names))))
    return text.replace("*", "N") if alignment.is_dna else re.sub("[UO]", "X", text)


def _workers(search: Search) -> list[object]:
    """Without --force msa, a row of gaps alone is refused. Jobs share a machine, so none may claim its cores."""
    if (count := min(search.threads, max(search.starts, search.bootstraps))) == 1:
        return ["--threads", 1, "--force", "msa"]
    return ["--threads", count, "--workers", count, "--force", "msa,perf_threads", "--extra", "thread-nopin"]
