"""The stage that aligns a user's sequences."""

from collections.abc import Iterator
from dataclasses import replace

from treemend.engines import aligners
from treemend.io.file_names import file_stem
from treemend.io.formats.alignment import format_fasta
from treemend.io.whole import write_whole
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded, log
from treemend.jobs.job import Job


def run(job: Job) -> Iterator[Family]:
    """Each new alignment is also written to the results."""
    engine, folder = job.settings["aligner"], job.folder / "alignments"
    log.info("Aligning with %s", used := f"{engine} {aligners.version(engine)}")

    def aligned(family: Family) -> Family:
        assert family.alignment is not None
        alignment = aligners.align(engine, family.alignment, job.settings["timeout"], job.threads)
        write_whole(folder / f"{file_stem(family.name)}.fasta", format_fasta(alignment))
        return replace(family, alignment=alignment, unaligned=False, engines=family.engines | {"alignment": used})

    for family in job.all("families"):
        yield guarded(family, aligned) if family.unaligned else family
