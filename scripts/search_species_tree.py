from job import running
from treemend.jobs.store import load_all, save
from treemend.stages.search_species_tree import question_from, search

with running(globals()) as job:
    question = question_from(job.params.config, job.params.names, job.input.species)
    limit = job.params.config["species_search"].get("max_weak_edges")
    ((answer,),) = search(load_all(*job.input.families), question, [int(job.wildcards.start)], [limit])
    save(job.output.answer, answer)
