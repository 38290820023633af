"""The stage that shows each method's results on the species tree: as pictures, and as files for iTOL."""

from treemend.draw.figures import all_figures
from treemend.draw.scene_files import save_scene
from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.results.folder import Results
from treemend.results.itol import itol_files
from treemend.results.outputs import FIGURES


def run(job: Job) -> None:
    results, paths = Results(job.folder), job.outputs
    for name in FIGURES:
        paths[name].mkdir(parents=True, exist_ok=True)
    for name, method, figure in all_figures(results):
        save_scene(figure.draw(figure.view()), paths[name] / f"{method or 'species_tree'}.svg")
    for method in results.labels:
        branches, transfers = results.by_branch("branches.tsv", method), [*results.rows("transfers.tsv", method=method)]
        for name, text in itol_files(method, branches, transfers).items():
            write_whole(paths["itol"] / name, text)
