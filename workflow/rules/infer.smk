"""Takes families with alignments. Gives each a tree, and a fitted substitution model."""


rule infer_trees:
    """Infer the trees that are missing, unless an earlier run did."""
    input:
        families=families_before("inferred"),
    output:
        families=work("inferred/{batch}.pkl"),
    log:
        logs("infer_trees/{batch}.log"),
    params:
        code=CODE,
        config=from_config("inference", "substitution_model", "seed"),
        store=results("inferences"),
    conda:
        "../../envs/raxml-ng.yaml"
    script:
        "../../scripts/infer_trees.py"


rule fit_models:
    """Fit the substitution model and the branch lengths of each input tree."""
    input:
        families=families_before("fitted"),
    output:
        families=work("fitted/{batch}.pkl"),
    log:
        logs("fit_models/{batch}.log"),
    params:
        code=CODE,
        config=from_config("substitution_model"),
    conda:
        PYTHON
    script:
        "../../scripts/fit_models.py"
