"""Bansal et al. (2015): the accuracy of gene trees and events under seven methods."""

from collections.abc import Iterator

import pandas as pd

from treemend.plan.config import designs
from treemend.studies.estimates import Estimate, fall, mean, percent, share
from treemend.studies.panels import Panel, Study, measures, points

_ERROR, _FALL = "share of wrong splits (NRFD)", "% fewer wrong splits than the ML tree"
_ALPHA = 0.05


def panels(study: Study) -> Iterator[Panel]:
    table = _described(study, "main")
    truths = [method.label for method in study.methods() if method.config.get("start") == "truth"]
    inferred, scored = table[~table.method.isin(truths)], table[~table.method.isin(truths) & table.nrfd.notna()]
    corrected = inferred[inferred.method != inferred.method_before]
    yield Panel("Table 1: NRFD", "", _ERROR, points(scored, None, "method", _error))
    yield Panel(
        "Table 1: perfect", "", "% of trees", points(scored, None, "method", lambda rows: percent(rows.nrfd == 0))
    )
    yield Panel("Fall in errors", "", _FALL, points(corrected, None, "method", _fall))
    for letter, column in zip("ABC", ("event rates", "substitution rate", "sites"), strict=True):
        yield Panel(f"Figure 1{letter}", column, _ERROR, points(scored, "method", column, _error), "lines")
    yield from _events("Figure 2", table)
    rejected = points(table[table.method.isin(truths)], None, "method", lambda rows: percent(rows.p_value < _ALPHA))
    yield Panel("True tree rejected", "", "% of families", rejected)
    events = {
        name: lambda rows, name=name: fall(rows[name], rows[f"{name}_before"]) for name in ("transfers", "losses")
    }
    with_transfers = corrected[
        corrected.method.isin([one.label for one in study.methods() if one.config["model"] == "dtl"])
    ]
    yield Panel("Fall in events", "", "% fewer than on the ML tree", measures(with_transfers, "method", events))

    others = [_described(study, part).assign(part=part) for part in study.parts if part != "main"]
    if others:
        other = pd.concat(others)
        yield Panel("Other settings: NRFD", "", _ERROR, points(other, "method", "part", _error))
        yield Panel(
            "Other settings: fall",
            "",
            _FALL,
            points(other[other.method != other.method_before], "method", "part", _fall),
        )
    sizes = {"genes": lambda rows: mean(rows.genes)}
    sizes |= {kind: lambda rows, kind=kind: mean(rows[f"{kind}_true"]) for kind in ("duplication", "transfer", "loss")}
    simulated = pd.concat([table, *(one for one in others if one.part.eq("very-high").all())]).drop_duplicates(
        ["run", "family"]
    )
    yield Panel(
        "Simulated families", "event rates", "the mean for a family", measures(simulated, "event rates", sizes), "log"
    )


def _described(study: Study, part: str) -> pd.DataFrame:
    """A condition's event rates go by the first word of its name."""
    table, simulation = study.families(part), study.config(part).get("simulation")
    by_name = {
        name.removesuffix("family").removesuffix("_"): one
        for name, one in (designs(simulation) if simulation else {}).items()
    }
    table["event rates"] = [name.partition("-")[0] if simulation else None for name in table.condition]
    for column, key in (("substitution rate", "substitution_rate"), ("sites", "sites")):
        table[column] = table.condition.map({name: float(design[key]) for name, design in by_name.items()})
    return table


def _error(rows: pd.DataFrame) -> Estimate:
    return mean(rows.nrfd)


def _fall(rows: pd.DataFrame) -> Estimate:
    return fall(rows.nrfd, rows.nrfd_before)


def _events(figure: str, table: pd.DataFrame) -> Iterator[Panel]:
    for measure, of in (("precision", "inferred"), ("sensitivity", "true")):
        long = pd.concat(
            table.assign(event=kind, correct=table[f"{kind}_correct"], total=table[f"{kind}_{of}"])
            for kind in ("duplication", "transfer", "loss")
        )
        found = points(long, "event", "method", lambda rows: share(rows.correct, rows.total))
        yield Panel(f"{figure}: {measure}", "", "%", found)
