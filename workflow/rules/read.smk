# Takes the user's files. Gives the species tree, and the families in batches.


rule read_species_tree:
    """Read the species tree and name its nodes."""
    input:
        tree=lambda wildcards: Path(PLANS[wildcards.run].config["species_tree"]).expanduser(),
    output:
        species=work("species/given.pkl"),
    log:
        logs("read_species_tree.log"),
    conda:
        PYTHON
    threads: 1
    resources:
        mem_mb=megabytes,
        runtime=minutes,
    params:
        common=COMMON,
        config=from_config("outgroup"),
    script:
        "../../scripts/read_species_tree.py"


rule survey_inputs:
    """Judge the naming rule and the support scale, and list each batch's files."""
    output:
        survey=directory(work("survey")),
    log:
        logs("survey_inputs.log"),
    conda:
        PYTHON
    threads: 1
    resources:
        mem_mb=megabytes,
        runtime=minutes,
    params:
        common=COMMON,
        config=from_config(*DATA_KEYS, "outgroup"),
        batches=batch_limits,
        fingerprint=from_plan("fingerprint"),
    script:
        "../../scripts/survey_inputs.py"


rule read_families:
    """Read a batch's trees and alignments, and find each gene's species."""
    input:
        survey=rules.survey_inputs.output.survey,
    output:
        families=work("read/{batch}.pkl"),
    log:
        logs("read_families/{batch}.log"),
    conda:
        PYTHON
    threads: 1
    resources:
        mem_mb=megabytes,
        runtime=minutes,
    params:
        common=COMMON,
        config=from_config("unknown_genes", "burn_in", "sample_size"),
    script:
        "../../scripts/read_families.py"
