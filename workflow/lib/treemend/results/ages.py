"""What a run says of its species tree's dates, in words."""

from collections.abc import Iterator
from statistics import fmean

from treemend.results.folder import Results
from treemend.results.table import Row

_WIDE = 0.25  # Of the root's age
_EVIDENCE = {
    "gene lengths": "the branch lengths of {} gene trees",
    "species lengths": "the species tree's own branch lengths",
    "duplications": "{} duplications",
    "losses": "{} losses",
    "directions": "the donors and recipients of {} transfers",
}


def evidence_for_ages(results: Results) -> list[str]:
    rows = (row for row in results.rows("species_evidence.tsv") if row["evidence"] in _EVIDENCE)
    return [_EVIDENCE[row["evidence"]].format(f"{float(row['amount'] or 0):,.0f}") for row in rows]


def width_of(ages: list[Row]) -> float:
    """The mean of the intervals below the root, as a share of its age."""
    widths = [float(row["age_high"]) - float(row["age_low"]) for row in ages[1:]]
    return fmean(widths or [0]) / float(ages[0]["age"])


def doubts_of_ages(results: Results) -> Iterator[str]:
    if not (ages := results.ages):
        return
    if (width := width_of(ages)) > _WIDE:
        has_lengths = any("lengths" in words for words in evidence_for_ages(results))
        remedy = "More known `ages`" if has_lengths else "Alignments, or gene trees with branch lengths,"
        yield (
            f"There is little evidence for the dates: an interval spans {width:.0%} of the root's age on average. "
            f"Trust the order in species_order.tsv more than the ages. {remedy} would narrow them."
        )
    for row in ages:
        if row["conflicts_with"]:
            yield (
                f"The gene families contradict the age given for {row['node']}, beside that for "
                f"{row['conflicts_with']}. The dates obey both, so check them."
            )
