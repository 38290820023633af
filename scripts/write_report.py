from pathlib import Path

from job import running
from treemend.report.page import write_page
from treemend.results.folder import Results

with running(globals()) as job:
    write_page(Results(Path(job.input.record).parent), Path(job.output.page))
