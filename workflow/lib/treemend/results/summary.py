"""The few lines that end a run."""

from collections.abc import Iterable, Iterator

from treemend.errors import InputError, listing
from treemend.results.ages import doubts_of_ages, width_of
from treemend.results.annotated import coverage, doubts_of_annotations
from treemend.results.findings import is_possible_root, lopsided
from treemend.results.folder import Results
from treemend.results.misfits import misfits
from treemend.results.processes import doubts, kinds_of_transfer, polyploidies
from treemend.results.table import Row, read_rows

_SHOWN = {"ok": ".0f", "skipped": ".0f", "failed": ".0f", "cost": ".1f", "duplications": ".1f", "transfers": ".1f"}
_SHOWN |= {"losses": ".1f", "missing": ".1f", "sorted_nodes": ".1f", "nrfd": ".3f"}


def summarise(results: Results) -> str:
    """Refuses a run in which no family succeeded."""
    methods, families_table = list(results.rows("methods.tsv")), results.path / "families.tsv"
    problem = next((row for row in read_rows(families_table) if row["status"] != "ok"), None)
    first = f"{families_table} says why. The first is {problem['family']}: {problem['message']}" if problem else ""
    if not any(int(row["ok"]) for row in methods):
        raise InputError(f"no family succeeded. {first}")
    shown = [name for name in _SHOWN if any(row[name] for row in methods)]
    cells = [["method", *shown, ""]]
    for row in methods:
        cells.append([row["method"], *(format(float(row[n]), _SHOWN[n]) if row[n] else "" for n in shown), _gain(row)])
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    table = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]]).rstrip() for row in cells
    ]
    lines = ["Families by status, then means for a family's written history:", "", *table, ""]
    lines += ["nrfd is the share of wrong splits."] * ("nrfd" in shown)
    lines += cautions(read_rows(families_table))
    lines += [f"Rates of {row['method']}: {row['message']}." for row in results.rows("rates.tsv") if row["message"]]
    kinds = {
        row["method"]: kinds_of_transfer(row) for row in results.rows("rates.tsv") if row["purpose"] != "posterior"
    }
    lines += [f"Transfers by {method}: {'; '.join(own)}." for method, own in kinds.items() if own]
    lines += [*polyploidies(results), *_sorting(results)]
    if roots := results.roots:
        others = sum(map(is_possible_root, roots[1:]))
        lines.append(
            f"The likeliest root parts {listing(roots[0]['side'].split(','))} from the rest. "
            f"Of the other {len(roots) - 1}, the AU test leaves {others or 'none'}: see species_roots.tsv."
        )
    if ages := results.ages:
        width = f"{width_of(ages):.0%} of the root's age"
        lines.append(f"The species tree was dated, with intervals of {width}: see species_ages.tsv.")
    lines += [coverage(results)] if "annotations" in results.record["config"] else []
    lines += [*doubts(results), *doubts_of_ages(results), *doubts_of_annotations(results)]
    lines += [words for _, words in misfits(results)]
    lines += [f"Some families did not succeed. {first}"] * bool(problem)
    start = "report.html" if "report" in results.outputs else "families.tsv"
    lines += [*results.warnings, f"The results are in {results.path.absolute()}: start with {start}.", ""]
    return "\n".join(lines)


def cautions(families: Iterable[Row]) -> list[str]:
    """What the methods' means would hide. The rows are those of families.tsv."""
    missing, has_weak_edges = dict[str, set[str]](), dict[str, bool]()
    for row in families:
        missing.setdefault(method := row["method"], set()).update([row["family"]] * (row["status"] != "ok"))
        if row["weak_edges"]:
            has_weak_edges[method] = has_weak_edges.get(method, False) or row["weak_edges"] != "0"
    lines = [
        f"{method} found no weak edge to change. `weak_edges` says which are weak."
        for method, found in has_weak_edges.items()
        if not found
    ]
    if len(set(map(frozenset, missing.values()))) > 1:
        lines.append("The methods succeeded on different families, so compare them by family and not by these means.")
    return lines


def _sorting(results: Results) -> Iterator[str]:
    for row in results.rows("rates.tsv"):
        if float(row["population"] or 0):
            yield f"{row['method']} allows for lineage sorting, with a population size of {row['population']}."
    odd = dict[tuple[str, str], list[str]]()
    for row, meaning in lopsided(results.rows("discordance.tsv")):
        odd.setdefault((row["method"], meaning), []).append(row["branch"])
    for (method, meaning), branches in odd.items():
        yield f"By {method}, the species tree {meaning} at {listing(branches)}: see discordance.tsv."


def _gain(row: Row) -> str:
    if not float(row["input_nrfd"] or 0):
        return ""
    share = 1 - float(row["nrfd"]) / float(row["input_nrfd"])
    if abs(share) < 0.005:
        return "as many errors as the input trees"
    return f"{abs(share):.0%} {'fewer' if share > 0 else 'more'} errors than the input trees"
