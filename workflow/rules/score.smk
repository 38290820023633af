# Takes reconciled trees and the truth. Gives their accuracy.


rule score_trees:
    """Compare trees and events with the true ones."""
    input:
        families=families_of_method,
        outcomes=histories,
    output:
        outcomes=work("scored/{method}/{batch}.pkl"),
    log:
        logs("score_trees/{method}/{batch}.log"),
    conda:
        PYTHON
    threads: 1
    resources:
        mem_mb=megabytes,
        runtime=minutes,
    params:
        common=COMMON,
        same_species_tree=lambda wildcards: species_tree(wildcards) == known_species_tree(wildcards),
    script:
        "../../scripts/score_trees.py"
