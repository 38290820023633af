"""The stage that shows each method's events on the species tree: as a picture, and as files for iTOL."""

from treemend.draw.scene_files import save_scene
from treemend.draw.species import draw_species
from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.results.folder import Results
from treemend.results.itol import itol_files


def run(job: Job) -> None:
    results, figures, itol = Results(job.folder), job.outputs["figures"], job.outputs["itol"]
    for method in results.labels:
        by_name = {row["branch"]: row for row in results.rows("branches.tsv", method=method)}
        branches = [by_name[name] for name in results.species.names]
        transfers = list(results.rows("transfers.tsv", method=method))
        save_scene(draw_species(f"Events by {method}", results.species, branches, transfers), figures / f"{method}.svg")
        for name, text in itol_files(method, branches, transfers).items():
            write_whole(itol / name, text)
