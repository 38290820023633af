# treemend: correct gene trees against a species tree, and reconcile them.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/launch.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/stage.smk"
include: "workflow/rules/read.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/align.smk"
include: "workflow/rules/infer.smk"
include: "workflow/rules/weak_edges.smk"
include: "workflow/rules/species_search.smk"
include: "workflow/rules/correct.smk"
include: "workflow/rules/reconcile.smk"
include: "workflow/rules/posterior.smk"
include: "workflow/rules/score.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/study.smk"


rule all:
    """Every result."""
    default_target: True
    input:
        all_results,


onstart:
    watch_progress()


onsuccess:
    LAUNCH.succeed()


onerror:
    LAUNCH.fail()
