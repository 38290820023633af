"""Tree inference by raxml-ng."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from treemend.engines.inference import Inference, Search
from treemend.engines.program import banner, run, safe_ids, trees_with_names
from treemend.io.alignment import Alignment, format_fasta

PROGRAM = "raxml-ng"


def version() -> str:
    found = re.search(r"RAxML-NG v\. (\S+)", banner([PROGRAM, "--version"]))
    return found[1] if found else "unknown"


def infer(alignment: Alignment, search: Search) -> Inference:
    """The best tree of several parsimony starts. It has supports only if there are bootstraps."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "genes.fasta").write_text(format_fasta(replace(alignment, names=safe_ids(len(alignment.names)))))
        task = ["--all", "--bs-trees", search.bootstraps] if search.bootstraps else ["--search"]
        options = ["--model", search.model, "--tree", f"pars{{{search.starts}}}", "--seed", search.seed]
        # Without --force msa, a row of gaps alone is refused.
        fixed = ["--msa", folder / "genes.fasta", "--prefix", folder / "out", "--threads", 1, "--force", "msa"]
        run([PROGRAM, *task, *options, *fixed], timeout=search.timeout)

        def trees(kind: str) -> list:
            return trees_with_names((folder / f"out.raxml.{kind}").read_text(), alignment.names)

        if search.bootstraps:
            return Inference(trees("support")[0], trees("bootstraps"))
        return Inference(trees("bestTree")[0], [])
