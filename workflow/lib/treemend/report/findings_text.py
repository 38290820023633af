"""What a method found, in a few plain sentences."""

import math
from collections.abc import Iterator

from treemend.errors import listing
from treemend.results.findings import EVENTS, accepted, is_unusual_function, kept, unseen_families, without_genes
from treemend.results.folder import Results
from treemend.results.processes import polyploidy_label
from treemend.results.table import Row

_DONE = {"duplication": "duplicated", "transfer": "transferred", "loss": "lost"}
_MOST = 3  # Of a kind
_MUCH_LARGER = 1.1


def findings_text(results: Results, method: str) -> list[str]:
    return [*_genomes(results, method), *_exchanges(results, method), *_functions(results, method)]


def _genomes(results: Results, method: str) -> Iterator[str]:
    *branches, root = rows = results.by_branch("genomes.tsv", method)
    tips, empty = rows[: results.species.tree.leaves], without_genes(rows, results.species.tree.names)
    unseen = unseen_families(rows, results.species.tree.parent)
    sizes = [float(row["families"]) + unseen[at] for at, row in enumerate(tips) if row["branch"] not in empty]
    if not sizes:
        return
    yield (
        f"The last common ancestor had {_count(root, 'families')} of these families, where a living species has "
        f"{min(sizes):,.0f} to {max(sizes):,.0f}{', counting those missing from its data' * bool(unseen.any())}."
    )
    if float(root["families_low"] or 0) > _MUCH_LARGER * max(sizes):
        yield (
            "That is more than in any living species. Unless all genomes shrank, distrust it: deep branches that are "
            "wrong in the gene trees make families seem older than they are."
        )
    for column, words in (("families_gained", "gain"), ("families_lost", "loss")):
        most = max((row for row in branches if row["branch"] not in empty), key=lambda row: float(row[column]))
        if float(most[column]) >= 1.5:
            branch = results.shown(most["branch"])
            yield f"The largest {words} was of {_count(most, column)} families, on the branch to {branch}."
    totals = {"duplications": "duplications", "transfers": "transfers_in", "losses": "losses"}
    counts = {words: round(sum(float(row[column]) for row in branches)) for words, column in totals.items()}
    if events := [f"{count:,} {words}" for words, count in counts.items() if count]:
        yield f"Below that ancestor there were about {', '.join(events)}."


def _exchanges(results: Results, method: str) -> Iterator[str]:
    shown = results.shown
    for row in kept(results.rows("polyploidies.tsv", method=method)):
        yield f"The branch to {shown(row['branch'])} had a polyploidy: a {polyploidy_label(row, results.names)}."
    if highways := accepted(results.rows("highways.tsv", method=method)):
        pairs = (
            f"from {shown(row['donor'])} to {shown(row['recipient'])} ({float(row['families']):.0f} families)"
            for row in highways
        )
        yield f"Unusually many genes moved {listing(pairs, _MOST)}."


def _functions(results: Results, method: str) -> Iterator[str]:
    rows = [row for row in results.functions if row["method"] == method]
    found = [
        (row, event, float(row[f"{event}_factor"]))
        for row in rows
        for event in EVENTS
        if is_unusual_function(row, event)
    ]
    for row, event, factor in sorted(found, key=lambda one: -abs(math.log(one[2])))[:_MOST]:
        name = f"{row['category']} ({row['description']})" if row["description"] else row["category"]
        yield f"Genes of {name} were {_DONE[event]} {factor:.2g} times as often as in all families of their size."
    if more := len(found[_MOST:]):
        yield f"The table of functions has {more} more such difference{'s' * (more > 1)}."
    if rows and not found:
        yield "No functional category differs clearly from the rest."


def _count(row: Row, column: str) -> str:
    interval = f" ({row[f'{column}_low']} to {row[f'{column}_high']})" if row[f"{column}_low"] else ""
    return f"{float(row[column]):,.0f}{interval}"
