from pathlib import Path

from job import running
from treemend.report.folder import Results
from treemend.report.page import write_page

with running(globals()) as job:
    write_page(Results(Path(job.input.record).parent), Path(job.output.page))
