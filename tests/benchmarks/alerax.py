"""`marginal` and AleRax on the same tree samples: whole processes, and the errors of their events if known."""

import argparse
import gzip
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from peers import available, timed_program
from whole_runs import beside, ours

BRANCH, PAIR = ["family", "branch"], ["family", "donor", "recipient"]
KINDS = ["duplications", "losses", "originations", "presence"]


def errors(folder, contents, transfers):
    """Squared error, as a share of that of saying nothing."""
    truth, moved = (pd.read_csv(folder / f"true_{name}.tsv", sep="\t") for name in ("branches", "transfers"))
    truth, moved = (table[table.family.isin(contents.family)] for table in (truth, moved))
    truth = truth.eval("presence = copies > 0").set_index(BRANCH)
    pairs = [(contents.set_index(BRANCH)[kind], truth[kind].astype(float)) for kind in KINDS]
    pairs.append((transfers.set_index(PAIR).transfers, moved.set_index(PAIR).transfers))
    shares = [(said.sub(true, fill_value=0) ** 2).sum() / (true**2).sum() for said, true in pairs]
    return f"{contents.family.nunique()} families: " + ", ".join(
        f"{kind} {share:.3f}" for kind, share in zip([*KINDS, "transfers"], shares, strict=True)
    )


def their_tables(summaries, families):
    contents, transfers = [], []
    for family in (one for one in families if (summaries / f"{one}_meanTransfers.txt").exists()):
        own = pd.read_csv(summaries / f"{family}_meanSpeciesEventCounts.txt", skipinitialspace=True)
        contents.append(
            own.rename(columns={"species_label": "branch", "origination": "originations"}).assign(family=family)
        )
        lines = map(str.split, (summaries / f"{family}_meanTransfers.txt").read_text().splitlines())
        transfers += [(family, donor, recipient, float(count)) for donor, recipient, count in lines]
    return pd.concat(contents), pd.DataFrame(transfers, columns=[*PAIR, "transfers"])


def main(folder, work):
    config = {"species_tree": folder / "species.nwk", "tree_samples": folder / "samples", "methods": ["marginal"]}
    seconds, has_truth = ours(f"{folder.name}, marginal", config, work), (folder / "true_branches.tsv").exists()
    if has_truth:
        tables = (
            pd.read_csv(work / f"results/treemend/{name}.tsv.gz", sep="\t") for name in ("contents", "family_transfers")
        )
        print(" ", errors(folder, *tables))
    if not available("alerax"):
        return
    samples = {path.name.partition(".")[0]: path for path in sorted(folder.glob("samples/*.gz"))}
    for family, path in samples.items():
        (work / family).write_bytes(gzip.decompress(path.read_bytes()))
    (work / "families").write_text("[FAMILIES]\n" + "".join(f"- {one}\ngene_tree = {one}\n" for one in samples))
    for rates in ("GLOBAL", "PER-FAMILY"):
        command = ["alerax", "-f", "families", "-s", config["species_tree"], "-p", rates]
        beside(f"AleRax, {rates}", timed_program([*command, "--model-parametrization", rates], work)[0], seconds)
        if has_truth:
            print(" ", errors(folder, *their_tables(work / rates / "reconciliations/summaries", samples)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve(), help="holds species.nwk and samples/")
    with TemporaryDirectory() as name:
        main(parser.parse_args().folder, Path(name))
