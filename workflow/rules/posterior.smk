# Takes rooted gene trees. Gives the probabilities of their duplication-loss histories.


use rule stage as fit_posterior_rates with:
    """Fit the rates that the config leaves open, on all of a method's trees."""
    input:
        inputs_of("fit_posterior_rates"),
    output:
        posterior_rates=work("rates/posterior/{method}.pkl"),
    log:
        logs("fit_posterior_rates/{method}.log"),
    params:
        settings_of("fit_posterior_rates"),


use rule stage as weigh_reconciliations with:
    """Sum over each tree's reconciliations, and explore those near the most parsimonious."""
    input:
        inputs_of("weigh_reconciliations"),
    output:
        outcomes=work("weighed/{method}/{batch}.pkl"),
    log:
        logs("weigh_reconciliations/{method}/{batch}.log"),
    params:
        settings_of("weigh_reconciliations"),
