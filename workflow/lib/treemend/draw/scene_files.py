"""A picture as SVG or PDF."""

from itertools import chain
from pathlib import Path

from treemend.draw.scene import Scene
from treemend.errors import InputError
from treemend.io.whole import whole, write_whole
from treemend.results.markup import xml_text


def format_svg(scene: Scene) -> str:
    width, height = scene.size
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{xml_text(scene.title)}" font-family="Helvetica,Arial,sans-serif" fill="none">'
        '<rect width="100%" height="100%" fill="#fff"/>'
    ]
    for line in scene.lines:
        path = "M" + ("%.1f,%.1f " * len(line.points) % tuple(chain.from_iterable(line.points)))
        path = path.replace(".0,", ",").replace(".0 ", " ").rstrip()
        paint = f'fill="{line.colour}"' if line.filled else f'stroke="{line.colour}" stroke-width="{line.width:.2g}"'
        end = f"><title>{xml_text(line.title)}</title></path>" if line.title else "/>"
        parts.append(f'<path d="{path}" {paint}' + ' stroke-dasharray="5 3"' * line.dashed + end)
    parts.append('<g stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke">')
    for (x, y), words, colour, size, anchor, bold in scene.texts:
        style = f' text-anchor="{anchor}"' * (anchor != "start") + ' font-weight="bold"' * bold
        place = f'x="{x:.0f}" y="{y + 0.35 * size:.0f}" font-size="{size:g}"'
        parts.append(f'<text {place} fill="{colour}"{style}>{xml_text(words)}</text>')
    return "".join(parts) + "</g></svg>\n"


def save_scene(scene: Scene, path: Path) -> None:
    if path.suffix.lower() == ".svg":
        write_whole(path, format_svg(scene))
    elif path.suffix.lower() == ".pdf":
        _save_pdf(scene, path)
    else:
        raise InputError(f"{path}: is neither SVG nor PDF. End the name in .svg or .pdf.")


def _save_pdf(scene: Scene, path: Path) -> None:
    from matplotlib.figure import Figure  # Slow to import, and a run needs only SVG.

    width, height = scene.size
    figure = Figure((width / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    for order, line in enumerate(scene.lines):
        xs, ys = zip(*line.points, strict=True)
        if line.filled:
            axes.fill(xs, ys, color=line.colour, linewidth=0, zorder=order)
        else:
            axes.plot(xs, ys, "--" if line.dashed else "-", color=line.colour, linewidth=line.width, zorder=order)
    for (x, y), words, colour, size, anchor, bold in scene.texts:
        side, weight = {"start": "left", "middle": "center", "end": "right"}[anchor], "bold" if bold else "normal"
        style = {"color": colour, "size": 0.9 * size, "weight": weight, "ha": side, "va": "center"}
        axes.text(x, y, words, style, parse_math=False, zorder=len(scene.lines))
    with whole(path) as partial:
        figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
