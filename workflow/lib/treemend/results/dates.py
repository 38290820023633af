"""The species tree's dates as tables, and as NEXUS for FigTree."""

import math
from collections.abc import Iterator

from treemend.dating.dates import Dates
from treemend.trees.species import SpeciesTree


def _age_rows(dates: Dates) -> Iterator[list[object]]:
    species, pairs = dates.undated, [*dates.conflicts, *((b, a) for a, b in dates.conflicts)]
    for node in reversed(range(species.tree.leaves, species.tree.size)):
        given = [limit if 0 < limit < math.inf else None for limit in dates.bounds.get(node, (0, 0))]
        conflicts = ",".join(dict.fromkeys(species.names[b] for a, b in pairs if a == node))
        ages = [float(f"{age:.6g}") for age in dates.ages[node]]
        yield [species.names[node], *ages, _spanning(node, species), *given, conflicts]


def _order_rows(dates: Dates) -> Iterator[list[object]]:
    species = dates.undated
    for older, younger, probability, *transfers in sorted(dates.orders(), key=lambda one: one[4] - one[3]):
        numbers = [round(probability, 3), *(round(count, 1) for count in transfers)]
        nodes = older, younger
        yield [*(species.names[x] for x in nodes), *numbers, *(_spanning(x, species) for x in nodes)]


def _evidence_rows(dates: Dates) -> Iterator[list[object]]:
    yield from ([clock.name, round(float(clock.amount), 0)] for clock in dates.clocks)
    if dates.transfers.any():
        yield ["directions", round(float(dates.transfers.sum()))]


def _spanning(node: int, species: SpeciesTree) -> str:
    return ",".join(min(species.tree.leaves_below(child)) for child in species.children[node])


_ORDER_COLUMNS = ["older", "younger", "probability", "transfers_for", "transfers_against"]
DATE_TABLES = {
    "ages": (["node", "age", "age_low", "age_high", "species", "given_min", "given_max", "conflicts_with"], _age_rows),
    "order": ([*_ORDER_COLUMNS, "older_species", "younger_species"], _order_rows),
    "evidence": (["evidence", "amount"], _evidence_rows),
}


def format_nexus(dates: Dates) -> str:
    """With the comments that BEAST's TreeAnnotator writes, which FigTree offers as node bars."""
    species, texts = dates.species, list[str]()
    for node, (age, low, high) in enumerate(dates.ages.tolist()):
        if node < species.tree.leaves:
            text = "'" + species.names[node].replace("'", "''") + "'"
        else:
            label = species.names[node].translate(dict.fromkeys(map(ord, '"[]'), "_"))
            comment = f'[&label="{label}",height={age:.6g},height_95%_HPD={{{low:.6g},{high:.6g}}}]'
            text = f"({','.join(texts[child] for child in species.children[node])}){comment}"
        texts.append(text + f":{species.tree.length[node]:.10g}" * (node < species.tree.root))
    return f"#NEXUS\nbegin trees;\n\ttree dated = [&R] {texts[-1]};\nend;\n"
