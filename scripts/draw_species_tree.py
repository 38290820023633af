from pathlib import Path

from job import running
from treemend.results.folder import Results
from treemend.stages.draw_species_tree import write_overviews

with running(globals()) as job:
    write_overviews(Results(Path(job.input.record).parent), Path(job.output.figures), Path(job.output.itol))
