"""Print what each method makes of one small family, however kernels are run. The arguments choose among `CASES`."""

import json
import sys
import tempfile
from pathlib import Path

import treemend

SPECIES = "(((A:1,B:1)AB:1,C:2)ABC:1,D:3)top;"
GENES = "(((A_1:.1,C_1:.1)30:.05,(B_1:.1,B_2:.1)90:.1)95:.1,D_1:.2,A_2:.3);"
ROWS = {"A_1": "ACGTACGTAAGC", "C_1": "ACGTTCGTCAGA", "B_1": "ACGTACGAAAGC", "B_2": "ACGTACGAAATC"}
ROWS |= {"D_1": "TCGTTCCTCAGA", "A_2": "TCATTCCTCAGT"}
FIXED = {"rates": {"duplication": 0.1, "transfer": 0.1, "loss": 0.2}}
CASES = {
    "none": {"steps": "none"},
    "nni": {"steps": "nni", "model": "dtl-dated"},
    "knni": {"steps": "knni+pushnad", "model": "dl"},
    "refined": {"steps": "minnad+mindl+mindtl+amalgamate"},
    "sh": {"steps": "sh"},
    "marginal": {"steps": "marginal", "missing_genes": 0.1, **FIXED},
    "joint": {"steps": "joint", "model": "dtl-dated", "effort": 0.2, **FIXED},
}


def results(names, folder):
    (rows := folder / "rows.fa").write_text("".join(f">{gene}\n{row}\n" for gene, row in ROWS.items()))
    (sample := folder / "sample.trees").write_text(
        GENES + GENES.replace("C_1", "X").replace("D_1", "C_1").replace("X", "D_1")
    )
    for name in names:
        alignment = rows if name in ("sh", "joint") else None
        family = treemend.read_family(GENES, SPECIES, alignment=alignment, tree_sample=sample, substitution_model="JC")
        summary = family.correct(**CASES[name]).summary
        yield (
            name,
            summary.drop(["family", "method", "status", "message", "seconds"], errors="ignore").astype(float).to_dict(),
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(dict(results(sys.argv[1:], Path(scratch)))))
