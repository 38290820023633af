"""Takes every outcome. Gives the files in the results folder."""


rule write_trees:
    """Write each family's Newick and RecPhyloXML."""
    input:
        outcomes=outcomes,
        species=species_tree,
    output:
        trees=directory(results("trees/{method}")),
        reconciliations=directory(results("reconciliations/{method}")),
    log:
        logs("write_trees/{method}.log"),
    params:
        code=CODE,
    conda:
        PYTHON
    script:
        "../../scripts/write_trees.py"


rule write_tables:
    """Write the tables, the species tree and the record of the run."""
    input:
        outcomes=outcomes,
        species=species_tree,
        survey=lambda wildcards: [] if "simulation" in PLANS[wildcards.run].config else work("survey"),
    output:
        families=results("families.tsv"),
        events=results("events.tsv"),
        alternatives=results("alternatives.tsv"),
        posterior=results("posterior.tsv"),
        depths=results("posterior_depths.tsv"),
        calibration=results("calibration.tsv"),
        branches=results("branches.tsv"),
        transfers=results("transfers.tsv"),
        roots=results("roots.tsv"),
        rejected=results("rejected.tsv"),
        accuracy=results("accuracy.tsv"),
        methods=results("methods.tsv"),
        orthologs=results("orthologs.tsv.gz"),
        species_tree=results("species_tree.nwk"),
        record=results("run.json"),
    log:
        logs("write_tables.log"),
    params:
        code=CODE,
        config=from_plan("config"),
    conda:
        PYTHON
    script:
        "../../scripts/write_tables.py"


rule write_rates:
    """Tabulate the rates that were fitted on all families."""
    input:
        rates=pooled_rates,
    output:
        table=results("rates.tsv"),
    log:
        logs("write_rates.log"),
    params:
        code=CODE,
    conda:
        PYTHON
    script:
        "../../scripts/write_rates.py"


rule summarise_run:
    """Sum the run up. Fails if no family succeeded, and leaves the tables that say why."""
    input:
        methods=rules.write_tables.output.methods,
        families=rules.write_tables.output.families,
        rates=rules.write_rates.output.table,
    output:
        summary=work("summary.txt"),
    log:
        logs("summarise_run.log"),
    params:
        code=CODE,
    conda:
        PYTHON
    script:
        "../../scripts/summarise_run.py"
