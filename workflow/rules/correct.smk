"""Takes families and the species tree. Gives each method's gene trees."""


rule correct_trees:
    """Run a method's steps, up to its last correction."""
    input:
        families=families_of_method,
        species=species_tree,
    output:
        outcomes=work("corrected/{method}/{batch}.pkl"),
    log:
        logs("correct_trees/{method}/{batch}.log"),
    params:
        code=CODE,
        config=from_config("seed"),
        method=method_config,
        steps=lambda wildcards: method_of(wildcards).corrections,
    conda:
        PYTHON
    script:
        "../../scripts/apply_steps.py"


rule refine_trees:
    """Run the steps that collapse weak edges and resolve polytomies."""
    input:
        families=families_of_method,
        earlier=corrected_trees,
        species=species_tree,
    output:
        outcomes=work("refined/{method}/{batch}.pkl"),
    log:
        logs("refine_trees/{method}/{batch}.log"),
    params:
        code=CODE,
        config=from_config("seed"),
        method=method_config,
        steps=lambda wildcards: method_of(wildcards).refinements,
    conda:
        PYTHON
    script:
        "../../scripts/apply_steps.py"
