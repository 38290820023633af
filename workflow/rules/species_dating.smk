# Takes all families and the rooted species tree. Gives that tree with dates.


use rule stage as fit_bare_rates with:
    """Fit rates on the species tree's shape."""
    input:
        bare_trees=latest("bare_trees", before="fit_bare_rates"),
        species=latest("species", before="fit_bare_rates"),
    output:
        bare_rates=work("dates/rates.pkl"),
    log:
        logs("fit_bare_rates.log"),
    threads: fit_threads
    params:
        settings_of("fit_bare_rates"),


use rule stage as tally_families with:
    """Find each family's lengths, events and transfers by species branch."""
    input:
        families=latest("families", before="tally_families"),
        bare_trees=latest("bare_trees", before="tally_families"),
        bare_rates=latest("bare_rates", before="tally_families"),
    output:
        tallies=work("dates/tallies/{batch}.pkl"),
    log:
        logs("tally_families/{batch}.log"),
    params:
        settings_of("tally_families"),


use rule stage as date_species_tree with:
    """Draw the nodes' ages, and go on with their medians."""
    input:
        species=latest("species", before="date_species_tree"),
        tallies=latest("tallies", before="date_species_tree"),
    output:
        species=work("species/dated.pkl"),
        ages=table(table_path("species_ages.tsv", OUTPUTS)),
        order=table(table_path("species_order.tsv", OUTPUTS)),
        evidence=table(table_path("species_evidence.tsv", OUTPUTS)),
        nexus=results("species_ages.nex"),
    log:
        logs("date_species_tree.log"),
    params:
        settings_of("date_species_tree"),
