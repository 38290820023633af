from job import running
from treemend.pipeline.species_search import SCAN_COLUMNS
from treemend.pipeline.store import load_all
from treemend.report.table import write_table

with running(globals()) as job:
    write_table(job.output.table, SCAN_COLUMNS, load_all(*job.input.rows))
