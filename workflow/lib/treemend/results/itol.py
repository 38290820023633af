"""The branch table as data sets for the Interactive Tree Of Life, to be dropped on species_tree.nwk."""

from collections.abc import Sequence

from treemend.draw.scene import BLUE, GREEN, GREY, PURPLE, SKY, VERMILION
from treemend.results.table import Row

_EVENTS = {"duplications": VERMILION, "losses": PURPLE, "transfers_in": BLUE, "transfers_out": SKY}


def itol_files(method: str, branches: Sequence[Row], transfers: Sequence[Row]) -> dict[str, str]:
    """The content of each file, by name. The rows are one method's."""
    shown = _EVENTS | ({"missing": GREY} if any(row["missing"] != "0" for row in branches) else {})
    events = [(row["branch"], [int(row[name]) for name in shown]) for row in branches]
    fields = [["FIELD_LABELS", *shown], ["FIELD_COLORS", *shown.values()]]
    legend = [["LEGEND_TITLE", "Events"], ["LEGEND_SHAPES", *"1" * len(shown)], ["LEGEND_LABELS", *shown]]
    kinds: dict[str, tuple[str, Sequence[Sequence[object]], Sequence[Sequence[object]]]] = {
        "events": (
            "PIECHART",
            [*fields, *legend, ["LEGEND_COLORS", *shown.values()]],
            [[branch, 0.5, sum(counts), *counts] for branch, counts in events if any(counts)],
        ),
        "copies": ("TEXT", [], [[row["branch"], row["copies"], 0.9, GREEN, "normal", 1, 0] for row in branches]),
        "transfers": (
            "CONNECTION",
            [["DRAW_ARROWS", 1]],
            [
                [row["donor"], row["recipient"], row["transfers"], BLUE, "normal", row["transfers"]]
                for row in transfers
                if row["transfers"] != "0"
            ],
        ),
    }
    files = {}
    for name, (kind, options, data) in kinds.items():
        head = [[f"DATASET_{kind}"], ["SEPARATOR TAB"], ["DATASET_LABEL", f"{method} {name}"], ["COLOR", BLUE]]
        files[f"{method}_{name}.txt"] = "".join(
            "\t".join(map(str, line)) + "\n" for line in [*head, *options, ["DATA"], *data]
        )
    return files
