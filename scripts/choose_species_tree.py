from job import running
from treemend.pipeline.species_search import SEARCH_COLUMNS, answer_rows, chosen_tree
from treemend.pipeline.store import load_all, save
from treemend.report.table import write_table

with running(globals()) as job:
    answers = list(load_all(*job.input.answers))
    save(job.output.species, chosen_tree(answers))
    write_table(job.output.table, SEARCH_COLUMNS, answer_rows(answers))
