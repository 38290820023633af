"""Takes reconciled trees and the truth. Gives their accuracy."""


rule score_trees:
    """Compare trees and events with the true ones."""
    input:
        families=families_of_method,
        outcomes=histories,
    output:
        outcomes=work("scored/{method}/{batch}.pkl"),
    log:
        logs("score_trees/{method}/{batch}.log"),
    params:
        code=CODE,
        same_species_tree=lambda wildcards: species_tree(wildcards) == known_species_tree(wildcards),
    conda:
        PYTHON
    script:
        "../../scripts/score_trees.py"
