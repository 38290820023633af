from pathlib import Path

from job import running
from treemend.pipeline.dataset import find_entries
from treemend.pipeline.records import log
from treemend.pipeline.store import save, save_all
from treemend.pipeline.survey import survey

with running(globals()) as job:
    entries = find_entries(job.params.config)
    conventions = survey(job.params.config, entries)
    log.info("%d families; %s", len(entries), conventions.describe())
    save(Path(job.output.survey, "conventions.pkl"), conventions)
    for batch, (start, stop) in enumerate(job.params.batches):
        save_all(Path(job.output.survey, f"{batch}.pkl"), entries[start:stop])
