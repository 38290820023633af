"""The stage that searches again at one length threshold, for every limit on weak edges."""

from collections.abc import Iterator
from dataclasses import replace

from treemend.jobs.job import Job
from treemend.stages.choose_species_tree import answer_rows
from treemend.stages.search_species_tree import question_of, search
from treemend.trees.weak import WeakEdges


def run(job: Job) -> Iterator[list[object]]:
    options, k, length = job.settings["species_search"], int(job.wildcards["k"]), float(job.wildcards["length"])
    question, limits = replace(question_of(job), k=k, rule=WeakEdges(length=length)), options["scan"]["max_weak_edges"]
    found = search(job.all("families"), question, range(options["starts"]), limits)
    for limit, answers in zip(limits, found, strict=True):
        yield from ([k, length, limit, *row] for row in answer_rows(answers))
