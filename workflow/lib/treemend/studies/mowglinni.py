"""Nguyen et al. (2012): what NNIs on weak edges do to gene trees and their events."""

from collections.abc import Iterator
from functools import partial
from math import inf

import pandas as pd
from scipy.stats import ttest_rel

from treemend.plan.runs import REAL_PART
from treemend.studies.estimates import NOTHING, Estimate, fall, mean, percent, ratio, share
from treemend.studies.panels import Panel, Point, Study, measures, on_real_data, points

_EVENTS = {"duplication": "duplications", "transfer": "transfers", "loss": "losses"}
_THRESHOLD = "support below which an edge is weak"
_USUAL = 80  # The threshold of the paper's further experiments


def panels(study: Study) -> Iterator[Panel]:
    everything = _described(study, "main")
    first = everything[everything.condition == everything.condition.iloc[0]]
    exact = first[first.noise.eq(0) & ~first.naive]
    yield from _table_1(exact[exact.threshold > 0])
    yield from _events(exact)
    usual = _usual(everything)
    gains = {"wrong splits": lambda rows: fall(rows.nrfd, rows.nrfd_before)}
    gains["event distance"] = lambda rows: fall(rows.distance, rows.distance_before)
    yield Panel("Sequence length", "sequences", "% fall after correction", measures(usual, "condition", gains))
    errors = {"before": lambda rows: mean(rows.nrfd_before), "after": lambda rows: mean(rows.nrfd)}
    yield Panel("Sequence length: errors", "sequences", "share of wrong splits", measures(usual, "condition", errors))
    yield from _costs(first[first.threshold.eq(_USUAL) & ~first.naive], usual)
    yield from _strength(_usual(first))
    yield from _section_4_2(_usual(first))
    yield from _speed_up(
        [everything, *(_described(study, part) for part in study.parts if part not in ("main", REAL_PART))]
    )
    if REAL_PART in study.parts:
        real = _described(study, REAL_PART)
        yield from on_real_data([*_section_4_2(_usual(real)), *_speed_up([real])])


def _usual(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.threshold.eq(_USUAL) & table.noise.eq(0) & ~table.naive]


def _described(study: Study, part: str) -> pd.DataFrame:
    """Methods are told apart by what they do, whatever their labels. Threshold 0 stands for no correction."""
    traits = {
        method.label: {
            "threshold": method.weak_edges.support or 0.0,
            "noise": 100 * method.config.get("costs_from_truth", {}).get("noise", 0.0),
            "naive": method.config.get("recompute") == "all",
        }
        for method in study.methods(part)
        if not method.steps or (method.steps == ["nni"] and method.weak_edges.support)
    }
    table = study.families(part).join(pd.DataFrame.from_dict(traits, orient="index"), on="method", how="inner")
    table = table.dropna(subset="cost_before")
    for end in ("", "_before"):
        table[f"distance{end}"] = sum(
            table[f"{kind}_true{end}"] + table[f"{kind}_inferred{end}"] - 2 * table[f"{kind}_correct{end}"]
            for kind in _EVENTS
        )
    return table


def _table_1(table: pd.DataFrame) -> Iterator[Panel]:
    shares = {"with weak edges": lambda rows: percent(rows.weak_edges > 0)}
    shares["of those, cheaper"] = lambda rows: percent(_is_cheaper(rows)[rows.weak_edges > 0])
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


def _is_cheaper(rows: pd.DataFrame) -> pd.Series:
    return rows.cost < rows.cost_before - 1e-6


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
    for kind, name in _EVENTS.items():
        rises = {"false positives": partial(_rise, kind, "inferred"), "false negatives": partial(_rise, kind, "true")}
        yield Panel(f"Disturbed costs: {name}", label, "% more", measures(pairs, "noise", rises))


def _rise(kind: str, of: str, rows: pd.DataFrame) -> Estimate:
    exact = rows[f"{kind}_{of}_exact"] - rows[f"{kind}_correct_exact"]
    return fall(_false([kind], of, rows), exact).scaled(-1)


def _strength(table: pd.DataFrame) -> Iterator[Panel]:
    """How good the input trees are, and what their errors do to the events."""
    edges = (table.genes - 3).clip(lower=0)
    found = [Point("", _USUAL, share(edges - table.weak_edges, edges))]
    yield Panel("Strong edges", _THRESHOLD, "% of inner edges", found)
    false = sum(table[f"{kind}_inferred_before"] - table[f"{kind}_correct_before"] for kind in _EVENTS)
    table = table.assign(false=false, errors=(100 * table.nrfd_before // 5 * 5).clip(upper=20))
    found = points(table, None, "errors", lambda rows: mean(rows.false))
    yield Panel("False events by tree error", "% of wrong splits, from", "false events a family", found, "lines")


def _section_4_2(table: pd.DataFrame) -> Iterator[Panel]:
    yield Panel("Changed trees", "", "% of families", [Point("", "cheaper", percent(_is_cheaper(table)))])
    long = pd.concat(
        table.assign(event=name, after=table[name], before=table[f"{name}_before"]) for name in _EVENTS.values()
    )
    found = points(long, None, "event", lambda rows: fall(rows.after, rows.before))
    yield Panel("Fall in events", "", "% fall after correction", found)
    changed = table[table.changed_edges > table.changed_edges_before]
    ways = {name: partial(_changed, "optimal_reconciliations", way) for name, way in (("fewer", "lt"), ("more", "gt"))}
    yield Panel("Optimal reconciliations", "", "% of changed trees", measures(changed.assign(x=""), "x", ways))
    factors = (changed.optimal_reconciliations / changed.optimal_reconciliations_before).loc[
        lambda x: x.between(0, inf, "neither")
    ]
    found = [
        Point("", way, Estimate(one.max(), n=len(one))) for way, one in (("fewer", 1 / factors), ("more", factors))
    ]
    yield Panel("Optimal reconciliations: extremes", "", "times, at most", found)


def _speed_up(tables: list[pd.DataFrame]) -> Iterator[Panel]:
    """Counted in columns and not in seconds, so that it is the same on every machine."""
    merged = (one[one.naive].merge(_usual(one), on=["run", "family"], suffixes=("_naive", "")) for one in tables)
    pairs = pd.concat(merged).sort_values("weak_edges")
    pairs["class"] = pd.cut(pairs.weak_edges, [0, 20, 40, 60, 10**9], labels=["1-20", "21-40", "41-60", "over 60"])
    found = points(pairs, None, "class", lambda rows: ratio(rows.columns_naive, rows["columns"]))
    yield Panel("Speed-up", "weak edges", "times fewer columns than full recomputation", found)
    pairs["moves"] = pairs.columns_naive / (2 * pairs.genes - 1)
    terms = {"all nodes": lambda rows: ratio(rows.columns_naive, rows.moves)}
    terms["early stop"] = lambda rows: ratio(rows["columns"], rows.moves)
    yield Panel("Columns a move", "weak edges", "columns", measures(pairs, "class", terms), "log")
