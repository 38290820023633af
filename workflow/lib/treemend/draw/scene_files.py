"""A picture as SVG, PDF or PNG."""

from itertools import chain, groupby
from pathlib import Path

from treemend.draw.scene import Scene
from treemend.errors import InputError
from treemend.io.whole import whole, write_whole
from treemend.results.markup import xml_text
from treemend.results.table import line

POINTS = 72 / 25.4  # In a millimetre
_DOTS = 600  # In an inch of a PNG, which journals ask of line art
_MOST_PIXELS = 12_000


def format_svg(scene: Scene, scale: float | None = None) -> str:
    """`scale` is in points for a pixel."""
    (width, height), top = scene.size, scene.top
    size = (
        f'width="{width * scale:.1f}pt" height="{height * scale:.1f}pt"'
        if scale
        else f'width="{width}" height="{height}"'
    )
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 {top} {width} {height}" '
        f'role="img" aria-label="{xml_text(scene.title)}" font-family="Helvetica,Arial,sans-serif" fill="none">'
        f'<rect y="{top}" width="{width}" height="{height}" fill="#fff"/>'
    ]
    for one in scene.lines:
        path = "M" + ("%.1f,%.1f " * len(one.points) % tuple(chain.from_iterable(one.points)))
        path = path.replace(".0,", ",").replace(".0 ", " ").rstrip()
        paint = f'fill="{one.colour}"' if one.filled else f'stroke="{one.colour}" stroke-width="{one.width:.2g}"'
        end = f"><title>{xml_text(one.title)}</title></path>" if one.title else "/>"
        parts.append(f'<path d="{path}" {paint}' + ' stroke-dasharray="5 3"' * one.dashed + end)
    parts.append('<g stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke">')
    for (x, y), words, colour, points, anchor, bold, italic, upright, opens in scene.texts:
        style = f' text-anchor="{anchor}"' * (anchor != "start") + ' font-weight="bold"' * bold
        style += ' font-style="italic"' * italic + f' transform="rotate(-90 {x:.0f} {y:.0f})"' * upright
        style += f' data-opens="{xml_text(opens)}"' * bool(opens)
        place = f'x="{x:.0f}" y="{y + 0.35 * points:.0f}" font-size="{points:g}"'
        parts.append(f'<text {place} fill="{colour}"{style}>{xml_text(words)}</text>')
    return "".join(parts) + "</g></svg>\n"


def format_table(scene: Scene) -> str:
    return "".join(map(line, [*scene.table[:1], *(row.values() for row in scene.table)]))


def save_scene(scene: Scene, path: Path, scale: float | None = None) -> None:
    if path.suffix.lower() == ".svg":
        write_whole(path, format_svg(scene, scale))
    elif path.suffix.lower() in (".pdf", ".png"):
        _plot(scene, path, scale or 1)
    else:
        raise InputError(f"{path}: is neither SVG, PDF nor PNG. End the name in .svg, .pdf or .png.")


def _plot(scene: Scene, path: Path, scale: float) -> None:
    from matplotlib import rc_context  # Slow to import, and a run needs only SVG.
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure

    (width, height), top = scene.size, scene.top
    figure = Figure((width * scale / 72, height * scale / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(top + height, top))
    axes.set_axis_off()
    for order, ((colour, thickness, dashed, filled), alike) in enumerate(groupby(scene.lines, lambda one: one[1:5])):
        paint = {"facecolors": colour, "linewidths": 0} if filled else {"facecolors": "none", "edgecolors": colour}
        paint = {"linewidths": thickness * scale, "linestyles": "--" if dashed else "-"} | paint
        axes.add_collection(PolyCollection([one.points for one in alike], closed=False, zorder=order, **paint), False)
    for (x, y), words, colour, size, anchor, bold, italic, upright, _ in scene.texts:
        style = {"color": colour, "size": 0.9 * size * scale, "va": "center", "rotation": 90 * upright}
        style |= {"ha": {"start": "left", "middle": "center", "end": "right"}[anchor], "rotation_mode": "anchor"}
        style |= {"weight": "bold" if bold else "normal", "style": "italic" if italic else "normal"}
        axes.text(x, y, words, style, parse_math=False, zorder=len(scene.lines))
    kind, dots = path.suffix.lower()[1:], min(_DOTS, _MOST_PIXELS / max(figure.get_size_inches()))
    with whole(path) as partial, rc_context({"pdf.fonttype": 42}):  # Publishers refuse the default, Type 3.
        figure.savefig(partial, format=kind, dpi=dots, metadata={"CreationDate": None} if kind == "pdf" else None)
