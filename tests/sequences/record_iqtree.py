"""Write data/recorded/iqtree.json anew. It needs iqtree2 on PATH."""

import json
import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from treemend.sequences.catalogue import PROTEIN_MATRICES
from treemend.sequences.model_names import parse_model

DATA = Path(__file__).parents[1] / "data"
SITES = 25  # The first ones are kept.
UNEQUAL = "+F{0.1,0.2,0.3,0.4}"
FIXED = [name + UNEQUAL for name in ("F81", "HKY{3}", "TN{2,5}", "K81u{2,5}", "TPM2u{2,5}", "TPM3u{2,5}")]
FIXED += [name + UNEQUAL for name in ("TIM{2,3,5}", "TIM2{2,3,5}", "TIM3{2,3,5}", "TVM{2,3,4,5}", "GTR{2,3,4,5,6}")]
FIXED += ["JC", "K2P{3}+G6{0.7}", "TNe{2,5}+R3{0.5,0.2,0.3,1,0.2,3}", "SYM{2,3,4,5,6}+G12{0.3}", "LG+FQ", "Poisson"]
FIXED += [name for name in sorted(PROTEIN_MATRICES) if name not in ("JTT-DCMUT", "MTREV24")]
FITTED = ["K2P+I", "TNe+G4", "TIM2+F+I+G4", "TVM+FO+G8", "GTR+F+R3", "SYM+I+R2", "LG+R4", "Q.pfam+F+G4", "VT+I+R2"]


def printed(name, suffix, *options):
    kind = "dna" if len(parse_model(name).alphabet) == 4 else "protein"
    with TemporaryDirectory() as folder:
        files = ["-s", DATA / f"gapped_{kind}.fasta", "-te", DATA / "gapped.nwk", "-pre", f"{folder}/out"]
        subprocess.run(["iqtree2", *files, "-m", name, "-keep-ident", "-quiet", "-seed", "1", *options], check=True)
        return Path(folder, f"out.{suffix}").read_text()


if __name__ == "__main__":
    sites = {name: [*map(float, printed(name, "sitelh", "-blfix", "-wsl").split()[3:][:SITES])] for name in FIXED}
    fitted = {
        name: float(re.search(r"of the tree: (\S+)", printed(name, "iqtree", "-me", "0.001"))[1]) for name in FITTED
    }
    (DATA / "recorded/iqtree.json").write_text(
        json.dumps({"sites": sites, "fitted": fitted}).replace("], ", "],\n") + "\n"
    )
