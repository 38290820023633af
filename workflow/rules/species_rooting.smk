# Takes all families and the species tree. Gives that tree at its likeliest root.


use rule stage as draw_bare_trees with:
    """Give each family trees that owe nothing to the species tree."""
    input:
        families=latest("families", before="draw_bare_trees"),
        species=latest("species", before="draw_bare_trees"),
    output:
        bare_trees=work("roots/trees/{batch}.pkl"),
    log:
        logs("draw_bare_trees/{batch}.log"),
    params:
        settings_of("draw_bare_trees"),


use rule stage as fit_species_roots with:
    """Fit rates and branch lengths under each root."""
    input:
        bare_trees=latest("bare_trees", before="fit_species_roots"),
        species=latest("species", before="fit_species_roots"),
    output:
        root_fits=work("roots/fits.pkl"),
    log:
        logs("fit_species_roots.log"),
    threads: fit_threads
    params:
        settings_of("fit_species_roots"),


use rule stage as weigh_species_roots with:
    """Find each family's likelihood under each root."""
    input:
        bare_trees=latest("bare_trees", before="weigh_species_roots"),
        root_fits=latest("root_fits", before="weigh_species_roots"),
    output:
        root_scores=work("roots/scores/{batch}.pkl"),
    log:
        logs("weigh_species_roots/{batch}.log"),
    threads: fit_threads
    params:
        settings_of("weigh_species_roots"),


use rule stage as choose_species_root with:
    """Test the roots, and go on with the likeliest."""
    input:
        species=latest("species", before="choose_species_root"),
        root_fits=latest("root_fits", before="choose_species_root"),
        root_scores=latest("root_scores", before="choose_species_root"),
    output:
        **({"families": results("species_root_likelihoods.tsv.gz")} if "tables" in OUTPUTS else {}),
        species=work("species/rooted.pkl"),
        table=table(table_path("species_roots.tsv", OUTPUTS)),
    log:
        logs("choose_species_root.log"),
    params:
        settings_of("choose_species_root"),
