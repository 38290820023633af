"""`treemend draw`: a picture from a finished run."""

from argparse import Namespace
from pathlib import Path

from treemend.draw.figures import BY_NAME, TEXT_SCALE, presence
from treemend.draw.scene import Scene
from treemend.draw.scene_files import POINTS, format_table, save_scene
from treemend.draw.subjects import from_results
from treemend.errors import InputError, listing, nearest
from treemend.io.file_names import file_stem
from treemend.io.whole import write_whole
from treemend.reconcile.named_branches import named_branch
from treemend.results.folder import Results

_USUAL_WIDTH, _LEAST_SCALE = 180, 0.5  # Millimetres; points for a pixel, below which letters have under 5 points
_NEEDS = {
    "functions": "`annotations`, with five families or more in a category",
    "ages": "`species_dating`",
    "roots": "`species_rooting`, or a search by likelihood",
    "transfers": "a method that finds transfers",
    "discordance": "a method that keeps lineage sorting",
    "presence": "`tables` among the `outputs`",
}


def draw(options: Namespace) -> None:
    results, width = Results(options.results), options.width or (_USUAL_WIDTH if options.figure else None)
    method = options.method or results.labels[-1]
    if options.width is not None and not 20 <= options.width <= 2000:
        raise InputError(f"--width is {options.width:g}. Give it in millimetres, such as 85 or 180.")
    if options.figure:
        scene = _figure(results, method, options, (options.width or _USUAL_WIDTH) * POINTS / TEXT_SCALE)
    elif options.family and not options.clade:
        scene = from_results(results, options.family, method, [*filter(None, options.colours.split(","))])
    else:
        raise InputError("name either the families to draw, or a --figure, which may have a --clade.")
    scale = width and min(width * POINTS / scene.size[0], 1.25 * TEXT_SCALE)
    output = options.output or Path(f"{options.figure or file_stem('+'.join(options.family[:3]))}.svg")
    save_scene(scene, output, scale)
    print(f"Wrote {output}")
    if scene.table:  # Its name keeps it from overwriting a table of the results.
        write_whole(table := output.with_name(f"{output.name}.tsv"), format_table(scene))
        print(f"Wrote {table}")
    if scale and scale < _LEAST_SCALE:
        print(f"Its letters have only {10 * scale:.1f} points. Try a greater --width or a smaller --clade.")


def _figure(results: Results, method: str, options: Namespace, pixels: float) -> Scene:
    if method not in results.labels:
        raise InputError(f"{results.path}: has no method '{method}'. Choose from {listing(results.labels)}.")
    if options.family and options.figure != "presence":
        raise InputError(f"the figure `{options.figure}` is of all families. Leave out {listing(options.family)}.")
    if not (
        figure := presence(results, method, options.family)
        if options.family
        else BY_NAME[options.figure](results, method)
    ):
        needs = _NEEDS.get(options.figure, "a run with this release")
        raise InputError(f"{results.path}: has nothing for the figure `{options.figure}`. It needs {needs}.")
    return figure.within(pixels, _clade(results, options.clade) if options.clade else None)


def _clade(results: Results, given: str) -> int:
    """The names that are shown will do too."""
    species, own = results.species, {shown: name for name, shown in results.names.items()}
    names = [given] if given in own or given in species.names else [*map(str.strip, given.split(","))]
    if name := next((name for name in names if name not in own and name not in species.names), None):
        raise InputError(f"--clade: the run has no '{name}'. Did you mean '{nearest(name, [*own, *species.names])}'?")
    node = named_branch([name if name in species.names else own.get(name, name) for name in names], species, "--clade")
    if node < species.tree.leaves:
        raise InputError(f"--clade {given} is one species. Give two that span a clade, with a comma between them.")
    return node
