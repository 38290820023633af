from pathlib import Path

from job import running
from treemend.io.whole import write_whole
from treemend.results.summary import summarise

with running(globals()) as job:
    tables = Path(job.input.methods), Path(job.input.families), Path(job.input.rates)
    write_whole(Path(job.output.summary), summarise(*tables, job.params.hints))
