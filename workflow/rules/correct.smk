# Takes families and the species tree. Gives each method's gene trees.


use rule stage as draft_trees with:
    """Run a method's steps up to where its rates are pooled."""
    input:
        families=latest("families", before="draft_trees"),
        outcomes=latest("outcomes", before="draft_trees"),
        species=latest("species", before="draft_trees"),
    output:
        outcomes=work("drafted/{method}/{batch}.pkl"),
    log:
        logs("draft_trees/{method}/{batch}.log"),
    params:
        settings_of("draft_trees"),


use rule stage as pool_rates with:
    """Fit the rates of duplication, transfer and loss, and lineage sorting, on the drafts of all families."""
    input:
        families=latest("families", before="pool_rates"),
        outcomes=latest("outcomes", before="pool_rates"),
        species=latest("species", before="pool_rates"),
    output:
        rates=work("rates/pooled/{method}.pkl"),
    log:
        logs("pool_rates/{method}.log"),
    threads: fit_threads
    params:
        settings_of("pool_rates"),


use rule stage as correct_trees with:
    """Run a method's steps, up to its last correction."""
    input:
        families=latest("families", before="correct_trees"),
        outcomes=latest("outcomes", before="correct_trees"),
        species=latest("species", before="correct_trees"),
        rates=latest("rates", before="correct_trees"),
    output:
        outcomes=work("corrected/{method}/{batch}.pkl"),
    log:
        logs("correct_trees/{method}/{batch}.log"),
    params:
        settings_of("correct_trees"),


use rule stage as sum_branch_slopes with:
    """Add up what the corrected trees say of each branch's rates and lineage sorting."""
    input:
        families=latest("families", before="sum_branch_slopes"),
        outcomes=latest("outcomes", before="sum_branch_slopes"),
        species=latest("species", before="sum_branch_slopes"),
        rates=latest("rates", before="sum_branch_slopes"),
    output:
        slopes=work("rates/slopes/{method}/{batch}.pkl"),
    log:
        logs("sum_branch_slopes/{method}/{batch}.log"),
    params:
        settings_of("sum_branch_slopes"),


use rule stage as refit_branch_rates with:
    """Update the branches' rates and lineage sorting from the sums of all batches."""
    input:
        species=latest("species", before="refit_branch_rates"),
        rates=latest("rates", before="refit_branch_rates"),
        slopes=latest("slopes", before="refit_branch_rates"),
    output:
        rates=work("rates/refitted/{method}.pkl"),
    log:
        logs("refit_branch_rates/{method}.log"),
    localrule: True
    params:
        settings_of("refit_branch_rates"),


use rule stage as refine_trees with:
    """Run the refinements that end a method."""
    input:
        families=latest("families", before="refine_trees"),
        outcomes=latest("outcomes", before="refine_trees"),
        species=latest("species", before="refine_trees"),
    output:
        outcomes=work("refined/{method}/{batch}.pkl"),
    log:
        logs("refine_trees/{method}/{batch}.log"),
    params:
        settings_of("refine_trees"),
