"""What a method's model holds beyond duplication, transfer and loss, in words."""

from collections.abc import Iterator, Mapping

from treemend.results.findings import is_close_to_a_burst, undecided
from treemend.results.folder import Results
from treemend.results.table import Row

PROCESS_WORDS = {
    "unsampled": "transfer through unsampled lineages",
    "distance": "more transfer between relatives",
    "replacing": "replacement of resident genes",
    "sorting": "lineage sorting",
}


def kinds_of_transfer(rates: Row) -> list[str]:
    """What transfers do, by a row of rates.tsv."""
    unsampled, replacing, decay = (
        float(rates[name] or 0) for name in ("unsampled_share", "replacing_share", "distance_decay")
    )
    kinds = {
        f"{unsampled:.0%} come through lineages outside the tree": unsampled,
        f"{replacing:.0%} replace a resident gene": replacing,
        f"relatives trade more, with a decay of {decay:.3g} for each unit of path": decay,
    }
    return [words for words, amount in kinds.items() if amount]


def doubts(results: Results) -> Iterator[str]:
    for row in undecided(results.rows("processes.tsv")):
        counts = [f"{float(row[f'transfers_{side}']):.0f}" for side in ("with", "without")]
        yield (
            f"By {row['method']}, the trees cannot tell lineage sorting from transfers between relatives. "
            f"{row['families']} families hold {counts[0]} transfers with sorting, and {counts[1]} without. "
            f"The results are {'with' if row['kept'] == 'true' else 'without'} it. "
            "To choose, set `lineage_sorting: none` or `transfer_model: []`."
        )


def polyploidy_label(row: Row, names: Mapping[str, str]) -> str:
    """By a row of polyploidies.tsv, and the user's names."""
    kind = "doubling" if row["parent"] == row["branch"] else f"hybrid with {names.get(row['parent'], row['parent'])}"
    return f"{kind}, retention {float(row['retention']):.0%}"


def polyploidy_verdict(row: Row) -> str:
    rival = "a burst of duplications" if row["parent"] == row["branch"] else "a highway of single transfers"
    if row["kept"] != "true":
        return f"rejected: {rival} or chance could explain it"
    return (
        "given" if not row["gain"] else f"kept, but {rival} fits nearly as well" if is_close_to_a_burst(row) else "kept"
    )


def polyploidies(results: Results) -> Iterator[str]:
    """Those that were kept, and all that were named."""
    sought = {method["label"] for method in results.record["config"]["methods"] if method.get("polyploidy") == "auto"}
    for row in results.rows("polyploidies.tsv"):
        if row["kept"] == "true" or row["method"] not in sought:
            event = f"{results.shown(row['branch'])} ({polyploidy_label(row, results.names)})"
            yield f"By {row['method']}, a polyploidy on {event} is {polyploidy_verdict(row)}."
