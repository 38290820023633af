from dataclasses import replace

from job import running
from treemend.jobs.store import load_all, save_all
from treemend.stages.search_species_tree import question_from, scan_rows
from treemend.trees.weak import WeakEdges

with running(globals()) as job:
    options, rule = job.params.config["species_search"], WeakEdges(length=float(job.wildcards.length))
    question = question_from(job.params.config, job.params.names, job.input.species)
    question = replace(question, k=int(job.wildcards.k), rule=rule)
    rows = scan_rows(load_all(*job.input.families), question, options["starts"], options["scan"]["max_weak_edges"])
    save_all(job.output.rows, rows)
