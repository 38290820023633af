"""Takes each method's gene trees. Gives them rooted, with their events."""


rule reconcile_trees:
    """Root each tree, fit its lengths and trace its history."""
    input:
        families=families_of_method,
        earlier=final_trees,
        species=species_tree,
    output:
        outcomes=work("reconciled/{method}/{batch}.pkl"),
    log:
        logs("reconcile_trees/{method}/{batch}.log"),
    params:
        code=CODE,
        config=from_config("seed"),
        method=method_config,
    conda:
        PYTHON
    script:
        "../../scripts/reconcile_trees.py"
