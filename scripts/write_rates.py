from job import running
from treemend.jobs.store import load_all
from treemend.results.rates import RATE_COLUMNS
from treemend.results.table import write_table

with running(globals()) as job:
    write_table(job.output.table, RATE_COLUMNS, (rates.row() for rates in load_all(*job.input.rates)))
