from job import running
from treemend.jobs.store import load_all, save
from treemend.results.table import write_table
from treemend.stages.search_species_tree import SEARCH_COLUMNS, answer_rows, chosen_tree

with running(globals()) as job:
    answers = list(load_all(*job.input.answers))
    save(job.output.species, chosen_tree(answers))
    write_table(job.output.table, SEARCH_COLUMNS, answer_rows(answers))
