"""Takes the user's files. Gives the species tree, and the families in batches."""


rule read_species_tree:
    """Read the species tree and name its nodes."""
    input:
        tree=lambda wildcards: Path(PLANS[wildcards.run].config["species_tree"]).expanduser(),
    output:
        species=work("species/given.pkl"),
    log:
        logs("read_species_tree.log"),
    params:
        code=CODE,
    conda:
        PYTHON
    script:
        "../../scripts/read_species_tree.py"


rule survey_inputs:
    """Judge the naming rule and the support scale, and list each batch's files."""
    output:
        survey=directory(work("survey")),
    log:
        logs("survey_inputs.log"),
    params:
        code=CODE,
        config=from_config("species_tree", "gene_trees", "alignments", "gene_map", "true_trees"),
        batches=batch_limits,
        fingerprint=from_plan("fingerprint"),
    conda:
        PYTHON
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
    params:
        code=CODE,
    conda:
        PYTHON
    script:
        "../../scripts/read_families.py"
