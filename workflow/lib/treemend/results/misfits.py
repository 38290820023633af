"""Where the families are unlike those of the fitted model, with the likely cause and what to try."""

from collections import Counter
from collections.abc import Iterator, Sequence

from treemend.io.schema import Config
from treemend.pooled import FALSE_DISCOVERIES
from treemend.results.folder import Results
from treemend.results.table import Row

STATISTIC_WORDS = {
    "genes": "genes in a typical family",
    "paralogs": "share of a family's species with several copies",
    "single_copy": "share of families without paralogs",
    "patchiness": "fewest gains and losses that explain a family's species",
    "discordance": "share of gene tree edges that the species tree lacks",
    "single_copy_discordance": "the same in families without paralogs",
}
_LEAST_FOLD = 1.15  # With thousands of families, any model is rejected for differences that change nothing.

Sign = tuple[str, bool]  # A statistic, and whether it is too high


def is_misfit(row: Row, tests: int) -> bool:
    low, high = sorted(float(row[name]) for name in ("observed", "expected"))
    return float(row["p_value"]) * tests <= FALSE_DISCOVERIES and high >= _LEAST_FOLD * low


def judged(results: Results) -> list[Row]:
    """The rows of adequacy.tsv, each with its `words` and its `verdict`, which is empty if it fits."""
    rows = [*results.rows("adequacy.tsv")]
    tests = Counter(row["method"] for row in rows)
    sides = ["too many" if float(row["observed"]) > float(row["expected"]) else "too few" for row in rows]
    return [
        row | {"words": STATISTIC_WORDS[row["statistic"]], "verdict": side * is_misfit(row, tests[row["method"]])}
        for row, side in zip(rows, sides, strict=True)
    ]


def misfits(results: Results) -> Iterator[tuple[str, str]]:
    """Each with its method."""
    rows, config = judged(results), results.record["config"]
    for method in config["methods"]:
        own = {
            (row["statistic"], row["verdict"] == "too many")
            for row in rows
            if row["method"] == method["label"] and row["verdict"]
        }
        own = _beside_size(own)
        has_doubts = bool(results.record["substitution_models"] or results.record["samples"].get(method["label"]))
        for signs, words in _causes(method, has_doubts) if own else ():
            if own.intersection(signs):
                own -= {*signs}
                yield method["label"], f"The model of {method['label']} does not fit: {words}"


def _beside_size(signs: set[Sign]) -> set[Sign]:
    """Larger families hold more paralogs and more gaps, so those need no cause of their own."""
    sizes = [is_high for name, is_high in signs if name == "genes"]
    return signs - {
        sign
        for is_high in sizes
        for sign in (("paralogs", is_high), ("patchiness", is_high), ("single_copy", not is_high))
    }


def _causes(method: Config, has_doubts: bool) -> Iterator[tuple[Sequence[Sign], str]]:
    """Each with the signs that show it. `has_doubts` is of the gene trees."""
    left_out = ["`model: dtl`"] * (method["model"] == "dl") + [
        f"`{key}: auto`" for key in ("lineage_sorting", "transfer_model") if method[key] != "auto"
    ]
    remedies = [f"try {' or '.join(left_out)}"] * bool(left_out) + ["give alignments or tree samples"] * (
        not has_doubts
    )
    high = [(name, True) for name in ("single_copy_discordance", "discordance", "single_copy")]
    yield (
        [*high, ("paralogs", False), ("patchiness", False)],
        "the trees disagree with the species tree, yet lack the extra copies and gaps that its events would leave. "
        "Lineage sorting, replacing transfers and wrong trees do that, and so does choosing universal families. Events "
        f"are then miscounted, so {', or '.join(remedies) or 'check the species tree, and use all families'}.",
    )
    yield (
        [("paralogs", True), ("single_copy", False)],
        "the families have more paralogs than it makes. Look for a polyploidy, for isoforms or redundant assemblies, "
        "and for families that were chosen by size or should be split.",
    )
    yield (
        [("patchiness", True)],
        "the families are patchier than it makes them. Incomplete genomes do that: give `missing_genes`. So do "
        "families that were split too finely, and lineages that lose many genes together.",
    )
    yield (
        [("genes", True), ("genes", False)],
        "the families differ in size from those that it makes. They may have been chosen by that, or be a "
        "mix of core and rare ones. Ancestral genomes need all families, so use them all.",
    )
    yield (
        [("single_copy_discordance", False), ("discordance", False)],
        "the trees follow the species tree more closely than its own do. They may have been corrected too far, by this "
        "method or before it, so compare them with the input trees.",
    )
