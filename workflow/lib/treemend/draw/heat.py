"""Heat maps: the transfers between branches, families in the ancestors, and the rates of functional categories."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from treemend.draw.ladder import ROW, Ladder
from treemend.draw.scene import BLUE, GREEN, GREY, INK, MARGIN, VERMILION, Line, Point, Scene, Text
from treemend.draw.view import View
from treemend.native.arrays import Floats
from treemend.results.findings import EVENTS, is_unusual_function
from treemend.results.table import Row

_FAINT = 0.03  # A paler cell is left out.
_LINE, _INDENT = 12, 3 * "\N{NO-BREAK SPACE}"  # Of a label that is wrapped
_MOST_CATEGORIES, _FOLD = 30, 3.0  # The second is the factor that gets the full colour.


def draw_transfers(title: str, transfers: Floats, highways: Sequence[tuple[int, int]], view: View) -> Scene:
    """`transfers` are by donor and recipient. A folded clade has the sum of its branches."""
    ladder, member = Ladder(title, view, 110), 1.0 * (view.row_of == np.arange(len(view.nodes))[:, None])
    sums, labels = member @ transfers @ member.T, [*map(view.label, view.nodes)]
    # The transfers within a folded clade would outshine all others.
    most = float((sums - np.diag(sums.diagonal())).max()) or 1
    heads, shares = [ladder.name(node)._replace(opens="") for node in view.nodes], np.sqrt(sums / most).clip(max=1)
    step = _grid(ladder, heads, shares, BLUE, lambda a, b: f"{labels[a]} to {labels[b]}: {sums[a, b]:.1f}")
    marked = {(a, b) for a, b in view.row_of[np.reshape(highways, (-1, 2)).astype(int)].tolist() if min(a, b) >= 0}
    for a, b in sorted(marked):
        x, y = ladder.x + step * b, ladder.y[view.nodes[a]] - ROW / 2
        ladder.scene.lines.append(
            Line([(x, y), (x + step, y), (x + step, y + ROW), (x, y + ROW), (x, y)], VERMILION, 2)
        )
    _key(ladder.scene, _below(ladder), {f"{most * at**2:.3g}": _tint(BLUE, at) for at in (0, 0.5, 1)})
    ladder.scene.table += [
        {
            "donor": labels[a],
            "recipient": labels[b],
            "transfers": round(sums[a, b], 2),
            "highway": str((a, b) in marked).lower(),
        }
        for a, b in np.argwhere(sums >= 0.05).tolist()
    ]
    return ladder.finished(
        {"transfers from the rows to the columns": GREY} | ({"□ highway": VERMILION} if marked else {})
    )


def draw_presence(title: str, presence: Mapping[str, Floats], view: View) -> Scene:
    """For each family, its probability in every node."""
    ladder, families, labels = Ladder(title, view, 160), [*presence], [*map(view.label, view.nodes)]
    shares, heads = np.array([*presence.values()]).T[view.nodes], [Text((0, 0), name) for name in presence]
    _grid(ladder, heads, shares, GREEN, lambda a, b: f"{families[b]} in {labels[a]}: {shares[a, b]:.2f}")
    _key(ladder.scene, _below(ladder), {f"{at:g}": _tint(GREEN, at) for at in (0, 0.5, 1)})
    ladder.scene.table += [
        dict(zip(["name", *families], [name, *row], strict=True))
        for name, row in zip(labels, shares.tolist(), strict=True)
    ]
    return ladder.finished({"the probability that a family was present": GREY})


def draw_functions(title: str, functions: Sequence[Row], view: View) -> Scene:
    """The rows are those of functions.tsv that were tested. Of many, COG's come first and then the clearest."""
    scene, left, letters = Scene(title), float(MARGIN), max(round(64 * min(view.room, 1)), 24)
    ranked = sorted(functions, key=lambda row: (row["source"] != "COG_category", _least_q(row)))
    scene.table += (
        rows := sorted(
            ranked[:_MOST_CATEGORIES], key=lambda row: float(row["transfer_factor"] or row["duplication_factor"] or 1)
        )
    )
    ys, below = list[float](), 14.0
    for row in rows:
        words = textwrap.shorten(f"{row['category']} {row['description']}", 2 * letters, placeholder="…")
        lines = textwrap.wrap(f"{words}\N{NO-BREAK SPACE}({row['families']})", letters + 6, subsequent_indent=_INDENT)
        scene.texts += (texts := [Text((MARGIN, below + _LINE * at), line) for at, line in enumerate(lines)])
        left = max(left, *(MARGIN + 0.92 * text.width for text in texts))
        ys, below = [*ys, below], texts[-1].at[1] + ROW
    for event in (event for event in EVENTS if any(row[f"{event}_factor"] for row in rows)):
        scene.texts.append(Text((left + 11, 2), event, upright=True))
        for at, row in ((at, row) for at, row in enumerate(rows) if row[f"{event}_factor"]):
            factor, y, is_found = float(row[f"{event}_factor"]), ys[at], is_unusual_function(row, event)
            interval = f"{row[f'{event}_factor_low']} to {row[f'{event}_factor_high']}"
            scene.box((left, y - 7), (left + 22, y + 7), _diverging(factor), f"{row['category']}, {event}: {interval}")
            scene.texts.append(
                Text((left + 24, y), f"{factor:.1f}" + "*" * is_found, INK if is_found else GREY, 10, bold=is_found)
            )
        left += 50
    _key(scene, (MARGIN, below + 4), {f"{at:.2g}": _diverging(at) for at in (1 / _FOLD, 1, _FOLD)})
    return scene.headed({"rates against families of the same size": GREY, "* q ≤ 0.05": INK, "(n) families": GREY})


def _least_q(row: Row) -> float:
    return min(float(row[f"{event}_q_value"] or 1) for event in EVENTS)


def _grid(
    ladder: Ladder, heads: Sequence[Text], shares: Floats, colour: str, title: Callable[[int, int], str]
) -> float:
    """A row for each node that is shown. Returns the width of a column."""
    scene, ys, step = ladder.scene, [*ladder.y.values()], float(np.clip(ROW * ladder.view.room, 10, ROW))
    scene.texts += [
        head._replace(at=(ladder.x + step * (at + 0.5), 2), size=10, upright=True) for at, head in enumerate(heads)
    ]
    scene.box((ladder.x, ys[0] - ROW / 2), (ladder.x + step * len(heads), ys[-1] + ROW / 2), _tint(colour, 0))
    for row, column in np.argwhere(shares >= _FAINT).tolist():
        x, y = ladder.x + step * column, ys[row] - ROW / 2
        scene.box(
            (x + 0.5, y + 0.5), (x + step - 0.5, y + ROW - 0.5), _tint(colour, shares[row, column]), title(row, column)
        )
    return step


def _below(ladder: Ladder) -> Point:
    return ladder.x, max(ladder.y.values()) + ROW + 6


def _key(scene: Scene, at: Point, colours: Mapping[str, str]) -> None:
    x, y = at
    for words, colour in colours.items():
        scene.box((x, y - 5), (x + 10, y + 5), colour)
        scene.texts.append(text := Text((x + 13, y), words, GREY, 10))
        x += text.width + 20


def _tint(colour: str, share: float) -> str:
    """One hue, from pale to full, reads the same in grey and to the colour-blind."""
    pale, full = (np.array([*bytes.fromhex(one[1:])]) for one in ("#f3f5f7", colour))
    return "#" + bytes((pale + share * (full - pale)).round().astype(np.uint8)).hex()


def _diverging(factor: float) -> str:
    return _tint(VERMILION if factor > 1 else BLUE, min(abs(math.log(max(factor, 1e-9), _FOLD)), 1))
