"""The stage that shows each method's events and genomes on the species tree: as pictures, and as files for iTOL."""

from treemend.draw.discordance import draw_discordance
from treemend.draw.genomes import draw_genomes
from treemend.draw.scene_files import save_scene
from treemend.draw.species import draw_species
from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.results.folder import Results
from treemend.results.itol import itol_files


def run(job: Job) -> None:
    results, paths = Results(job.folder), job.outputs
    paths["discordance"].mkdir(parents=True, exist_ok=True)
    for method in results.labels:
        branches, transfers = results.by_branch("branches.tsv", method), [*results.rows("transfers.tsv", method=method)]
        title = f"Events in the written histories of {method}"
        polyploidies = [*results.rows("polyploidies.tsv", method=method)]
        events = draw_species(title, results.species, branches, transfers, True, polyploidies)
        save_scene(events, paths["figures"] / f"{method}.svg")
        rows = results.by_branch("genomes.tsv", method)
        rates, highways = (results.rows(table, method=method) for table in ("branch_rates.tsv", "highways.tsv"))
        genomes = draw_genomes(f"Genomes by {method}", results.species, rows, rates, highways, polyploidies)
        save_scene(genomes, paths["genomes"] / f"{method}.svg")
        if rows := [*results.rows("discordance.tsv", method=method)]:
            astray = draw_discordance(f"Gene lineages by {method}", results.species, rows)
            save_scene(astray, paths["discordance"] / f"{method}.svg")
        for name, text in itol_files(method, branches, transfers).items():
            write_whole(paths["itol"] / name, text)
