"""Each method's events on the species tree: as a picture, and as files for iTOL."""

from pathlib import Path

from treemend.draw.scene_files import save_scene
from treemend.draw.species import draw_species
from treemend.io.whole import write_whole
from treemend.results.folder import Results
from treemend.results.itol import itol_files


def write_overviews(results: Results, figures: Path, itol: Path) -> None:
    for method in results.labels:
        by_name = {row["branch"]: row for row in results.rows("branches.tsv", method=method)}
        branches = [by_name[name] for name in results.species.names]
        transfers = list(results.rows("transfers.tsv", method=method))
        save_scene(draw_species(f"Events by {method}", results.species, branches, transfers), figures / f"{method}.svg")
        for name, text in itol_files(method, branches, transfers).items():
            write_whole(itol / name, text)
