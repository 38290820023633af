from job import running
from treemend.jobs.store import load_all
from treemend.results.table import write_table
from treemend.stages.search_species_tree import SCAN_COLUMNS

with running(globals()) as job:
    write_table(job.output.table, SCAN_COLUMNS, load_all(*job.input.rows))
