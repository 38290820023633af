from pathlib import Path

from job import running
from treemend.io.text import write_whole
from treemend.report.summary import summarise

with running(globals()) as job:
    write_whole(
        Path(job.output.summary), summarise(*map(Path, (job.input.methods, job.input.families, job.input.rates)))
    )
