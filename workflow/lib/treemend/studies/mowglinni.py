"""Nguyen et al. (2012): what NNIs on weak edges do to gene trees and their events."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from scipy.stats import ttest_rel

from treemend.studies.estimates import NOTHING, Estimate, fall, mean, percent, ratio
from treemend.studies.panels import Panel, Study, measures, points

_EVENTS = {"duplication": "duplications", "transfer": "transfers", "loss": "losses"}
_THRESHOLD = "support below which an edge is weak"
_USUAL = 80  # The threshold of the paper's further experiments


def panels(study: Study) -> Iterator[Panel]:
    everything = _described(study)
    first = everything[everything.condition == everything.condition.iloc[0]]
    exact = first[first.noise.eq(0) & ~first.naive]
    yield from _table_1(exact[exact.threshold > 0])
    yield from _events(exact)
    usual = everything[everything.threshold.eq(_USUAL) & everything.noise.eq(0) & ~everything.naive]
    gains = {"wrong splits": lambda rows: fall(rows.nrfd, rows.nrfd_before)}
    gains["event distance"] = lambda rows: fall(rows.distance, rows.distance_before)
    yield Panel("Sequence length", "sequences", "% fall after correction", measures(usual, "condition", gains))
    yield from _costs(first[first.threshold.eq(_USUAL) & ~first.naive], usual)
    yield from _section_4_2(usual[usual.condition == first.condition.iloc[0]])
    yield _speed_up(everything, usual)


def _described(study: Study) -> pd.DataFrame:
    """Methods are told apart by what they do, whatever their labels. Threshold 0 stands for no correction."""
    traits = {
        method.label: {
            "threshold": method.weak_edges.support or 0.0,
            "noise": 100 * method.config.get("costs_from_truth", {}).get("noise", 0.0),
            "naive": method.config.get("recompute") == "all",
        }
        for method in study.methods()
        if not method.steps or (method.steps == ["nni"] and method.weak_edges.support)
    }
    table = study.families().join(pd.DataFrame.from_dict(traits, orient="index"), on="method", how="inner")
    for end in ("", "_before"):
        table[f"distance{end}"] = sum(
            table[f"{kind}_true{end}"] + table[f"{kind}_inferred{end}"] - 2 * table[f"{kind}_correct{end}"]
            for kind in _EVENTS
        )
    return table


def _table_1(table: pd.DataFrame) -> Iterator[Panel]:
    shares = {"with weak edges": lambda rows: percent(rows.weak_edges > 0)}
    shares["of those, cheaper"] = lambda rows: percent((rows.cost < rows.cost_before - 1e-6)[rows.weak_edges > 0])
    yield Panel("Table 1: families", _THRESHOLD, "% of families", measures(table, "threshold", shares), "lines")
    for what, column in (("trees", "nrfd"), ("events", "distance")):
        known = table[(table.weak_edges > 0) & table[column].notna()]
        changes = {
            name: partial(_changed, column, way)
            for name, way in (("closer", "lt"), ("as far", "eq"), ("farther", "gt"))
        }
        yield Panel(
            f"Table 1: {what}",
            _THRESHOLD,
            "% of families with weak edges",
            measures(known, "threshold", changes),
            "lines",
        )


def _changed(column: str, way: str, rows: pd.DataFrame) -> Estimate:
    return percent(getattr(rows[column], way)(rows[f"{column}_before"]))


def _false(kinds: list[str], of: str, rows: pd.DataFrame) -> pd.Series:
    return sum(rows[f"{kind}_{of}"] - rows[f"{kind}_correct"] for kind in kinds)


def _events(table: pd.DataFrame) -> Iterator[Panel]:
    both = ["duplication", "transfer"]
    kinds = {"true positives": lambda rows: mean(rows.duplication_correct + rows.transfer_correct)}
    kinds["false positives"] = lambda rows: mean(_false(both, "inferred", rows))
    kinds["false negatives"] = lambda rows: mean(_false(both, "true", rows))
    found = measures(table[table.threshold.isin([0, _USUAL])], "threshold", kinds)
    yield Panel("Figure 2a", _THRESHOLD, "duplications and transfers a family", found)

    long = pd.concat(
        table.assign(event=name, false=_false([kind], "inferred", table), found=table[name], real=table[f"{kind}_true"])
        for kind, name in _EVENTS.items()
    )
    found = points(long, "event", "threshold", lambda rows: mean(rows.false))
    yield Panel("Figure 2b", _THRESHOLD, "false events a family", found, "lines")
    found = points(long, "event", "threshold", lambda rows: mean(rows.found))
    yield Panel("Inferred events", _THRESHOLD, "events a family", found, "lines")
    found = points(long[long.threshold == 0], None, "event", lambda rows: mean(rows.real))
    yield Panel("True events", "", "events a family", found)


def _costs(table: pd.DataFrame, usual: pd.DataFrame) -> Iterator[Panel]:
    pairs = table[table.noise > 0].merge(usual, on=["run", "family"], suffixes=("", "_exact")).dropna(subset="nrfd")

    def p_value(rows: pd.DataFrame) -> Estimate:
        if len(rows) < 2:
            return NOTHING
        varies = (rows.nrfd - rows.nrfd_exact).std() > 1e-12
        return Estimate(ttest_rel(rows.nrfd, rows.nrfd_exact).pvalue if varies else 1.0, n=len(rows))

    label = "% by which costs are disturbed"
    found = points(pairs, None, "noise", lambda rows: mean(rows.nrfd - rows.nrfd_exact))
    yield Panel("Disturbed costs: trees", label, "change in the share of wrong splits", found)
    yield Panel("Disturbed costs: paired t-test", label, "p-value", points(pairs, None, "noise", p_value))


def _section_4_2(table: pd.DataFrame) -> Iterator[Panel]:
    long = pd.concat(
        table.assign(event=name, after=table[name], before=table[f"{name}_before"]) for name in _EVENTS.values()
    )
    found = points(long, None, "event", lambda rows: fall(rows.after, rows.before))
    yield Panel("Fall in events", "", "% fall after correction", found)
    changed = table[table.changed_edges > table.changed_edges_before].astype(
        {"optimal_reconciliations": float, "optimal_reconciliations_before": float}
    )
    ways = {name: partial(_changed, "optimal_reconciliations", way) for name, way in (("fewer", "lt"), ("more", "gt"))}
    yield Panel("Optimal reconciliations", "", "% of changed trees", measures(changed.assign(x=""), "x", ways))


def _speed_up(table: pd.DataFrame, usual: pd.DataFrame) -> Panel:
    """Counted in columns and not in seconds, so that it is the same on every machine."""
    pairs = table[table.naive].merge(usual, on=["run", "family"], suffixes=("_naive", "")).sort_values("weak_edges")
    pairs["class"] = pd.cut(pairs.weak_edges, [0, 20, 40, 60, 10**9], labels=["1-20", "21-40", "41-60", "over 60"])
    found = points(pairs, None, "class", lambda rows: ratio(rows.columns_naive, rows["columns"]))
    return Panel("Speed-up", "weak edges", "times fewer columns than full recomputation", found)
