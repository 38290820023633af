"""Lafond et al. (2014): how good the heuristic is, and what correcting NADs does to a tree."""

from collections.abc import Iterator

import pandas as pd

from treemend.studies.estimates import fall, mean, percent
from treemend.studies.panels import Panel, Study, measures, points


def panels(study: Study) -> Iterator[Panel]:
    if study.forests:
        yield from _forests(pd.DataFrame(study.forests))
    table = study.families()
    table = table[(table.method != table.method_before) & (table.nads_before > 0)]
    falls = {"NADs": lambda rows: fall(rows.nads, rows.nads_before)}
    falls["cost"] = lambda rows: fall(rows.cost, rows.cost_before)
    falls["wrong splits"] = lambda rows: fall(rows.nrfd, rows.nrfd_before)
    yield Panel("Correcting NADs", "", "% fall, in families with a NAD", measures(table, "method", falls))

    scored = table[table.nrfd.notna()]
    shares = {
        "identical": lambda rows: percent(rows.nrfd == 0),
        "over 80% alike": lambda rows: percent(rows.nrfd < 0.2),
    }
    yield Panel("Figure 4", "", "% of corrected trees, against the true tree", measures(scored, "method", shares))
    moved = table[table.genes > 3].assign(distance=lambda rows: rows.changed_edges / (rows.genes - 3))
    distances = {"corrected tree": lambda rows: mean(rows.distance), "true tree": lambda rows: mean(rows.input_nrfd)}
    yield Panel("Figure 5", "", "normalised RF distance from the input tree", measures(moved, "method", distances))

    weighed = table[table.log_likelihood.notna()].assign(
        ratio=lambda rows: rows.log_likelihood_before / rows.log_likelihood
    )
    shares = {"ratio from 0.98 to 1.02": lambda rows: percent(rows.ratio.between(0.98, 1.02))}
    shares["likelier"] = lambda rows: percent(rows.log_likelihood > rows.log_likelihood_before)
    yield Panel("Likelihood", "", "% of corrected trees", measures(weighed, "method", shares))


def _forests(table: pd.DataFrame) -> Iterator[Panel]:
    exact = table[table.rival == "exact"].astype({"subtrees": str})
    exact = pd.concat([exact, exact.assign(subtrees="all")])
    found = points(exact, None, "subtrees", lambda rows: percent(rows.nads == rows.nads_rival))
    yield Panel("Heuristic against the minimum", "subtrees", "% of forests with the fewest NADs", found)
    shares = {
        "same tree": lambda rows: percent(rows.same),
        "fewer NADs": lambda rows: percent(rows.nads < rows.nads_rival),
        "no more NADs": lambda rows: percent(rows.nads <= rows.nads_rival),
        "no lower cost": lambda rows: percent(rows.cost >= rows.cost_rival),
    }
    found = measures(table[table.rival == "mindl"].assign(x=""), "x", shares)
    yield Panel("Heuristic against mindl", "", "% of forests", found)
