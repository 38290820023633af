# Takes the results of a study's runs. Gives the paper's tables and figures.


rule refine_forests:
    """Refine random forests by the heuristic of Lafond et al., and by a rival."""
    output:
        rows=work("forests/{rival}.pkl"),
    log:
        logs("refine_forests/{rival}.log"),
    conda:
        PYTHON
    threads: 1
    resources:
        mem_mb=megabytes,
        runtime=minutes,
    params:
        common=COMMON,
        config=from_config("seed"),
        design=lambda wildcards: PLANS[NAME].config["study"]["forests"][wildcards.rival],
    script:
        "../../scripts/refine_forests.py"


rule summarise_study:
    """Set our figures beside the published ones."""
    input:
        runs=all_runs,
        forests=study_forests,
    output:
        table=report(results("study.tsv"), category="Study"),
        figures=report(directory(results("figures/study")), patterns=["{figure}.svg"], category="Study"),
    log:
        logs("summarise_study.log"),
    conda:
        PYTHON
    threads: 1
    resources:
        mem_mb=megabytes,
        runtime=minutes,
    params:
        common=COMMON,
        parts={f"results/{run}": plan.part for run, plan in PLANS.items()},
    script:
        "../../scripts/summarise_study.py"
