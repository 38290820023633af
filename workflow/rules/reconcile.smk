# Takes each method's gene trees. Gives them rooted, with their events.


use rule stage as reconcile_trees with:
    """Root each tree, fit its lengths and trace its history."""
    input:
        families=latest("families", before="reconcile_trees"),
        outcomes=latest("outcomes", before="reconcile_trees"),
        species=latest("species", before="reconcile_trees"),
        rates=latest("rates", before="reconcile_trees"),
    output:
        outcomes=work("reconciled/{method}/{batch}.pkl"),
    log:
        logs("reconcile_trees/{method}/{batch}.log"),
    params:
        settings_of("reconcile_trees"),


use rule stage as check_adequacy with:
    """Compare the families with ones simulated from the method's fitted model."""
    input:
        outcomes=latest("outcomes", before="check_adequacy"),
        species=latest("species", before="check_adequacy"),
        rates=latest("rates", before="check_adequacy"),
    output:
        adequacy=work("adequacy/{method}.pkl"),
    log:
        logs("check_adequacy/{method}.log"),
    params:
        settings_of("check_adequacy"),
