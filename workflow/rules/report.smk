# Takes every outcome. Gives the files in the results folder.


use rule stage as write_trees with:
    """Write each family's Newick, RecPhyloXML, NHX and sampled histories."""
    input:
        outcomes=latest("outcomes", before="write_trees"),
        species=latest("species", before="write_trees"),
    output:
        **{
            name: directory(results(f"{kind}/{{method}}"))
            for name, (kind, _) in FAMILY_FILES.items()
            if name in OUTPUTS
        },
    log:
        logs("write_trees/{method}.log"),
    params:
        settings_of("write_trees"),


use rule stage as tabulate_batch with:
    """Write a batch's rows of the tables, and add up its families."""
    input:
        outcomes=latest("outcomes", before="tabulate_batch"),
        species=latest("species", before="tabulate_batch"),
    output:
        parts=work("tabulated/{batch}.pkl"),
        rows=directory(work("tabulated/{batch}")),
    log:
        logs("tabulate_batch/{batch}.log"),
    params:
        settings_of("tabulate_batch"),


use rule stage as write_tables with:
    """Write the tables, the species tree and the record of the run."""
    input:
        parts=latest("parts", before="write_tables"),
        species=latest("species", before="write_tables"),
    output:
        **{name: table(path) for name, path in table_files(OUTPUTS).items()},
        **({"ancestors": directory(results("ancestors"))} if "tables" in OUTPUTS else {}),
        **({"orthoxml": directory(results("orthogroups"))} if "orthologs" in OUTPUTS else {}),
        species_tree=results("species_tree.nwk"),
        record=results("run.json"),
    log:
        logs("write_tables.log"),
    params:
        settings_of("write_tables"),


use rule stage as sum_functions with:
    """Give the families their functional categories, and compare those."""
    input:
        outcomes=latest("outcomes", before="sum_functions"),
        species=latest("species", before="sum_functions"),
    output:
        functions=table(table_path("functions.tsv", OUTPUTS)),
        contents=table(table_path("function_contents.tsv", OUTPUTS)),
        families=table(table_path("family_functions.tsv", OUTPUTS)),
        files=table(table_path("annotation_files.tsv", OUTPUTS)),
    log:
        logs("sum_functions.log"),
    params:
        settings_of("sum_functions"),


use rule stage as write_rates with:
    """Tabulate what was fitted on all families, and how well it fits."""
    input:
        species=latest("species", before="write_rates"),
        rates=latest("rates", before="write_rates"),
        posterior_rates=latest("posterior_rates", before="write_rates"),
        adequacy=latest("adequacy", before="write_rates"),
        tables=latest("tables", before="write_rates"),
    output:
        table=table(table_path("rates.tsv", OUTPUTS)),
        branches=table(table_path("branch_rates.tsv", OUTPUTS)),
        processes=table(table_path("processes.tsv", OUTPUTS)),
        polyploidies=table(table_path("polyploidies.tsv", OUTPUTS)),
        discordance=table(table_path("discordance.tsv", OUTPUTS)),
        adequacy=table(table_path("adequacy.tsv", OUTPUTS)),
    log:
        logs("write_rates.log"),
    localrule: True
    params:
        settings_of("write_rates"),


use rule stage as summarise_run with:
    """Sum the run up. Fails if no family succeeded, and leaves the tables that say why."""
    input:
        tables=latest("tables", before="summarise_run"),
        rate_table=latest("rate_table", before="summarise_run"),
        function_tables=latest("function_tables", before="summarise_run"),
        outcomes=latest("outcomes", before="summarise_run"),
        census=latest("census", before="summarise_run"),
    output:
        summary=work("summary.txt"),
        warnings=results("warnings.txt"),
    log:
        logs("summarise_run.log"),
    localrule: True
    params:
        settings_of("summarise_run"),


use rule stage as draw_species_tree with:
    """Show each method's results on the species tree, as SVG and for iTOL."""
    input:
        tables=latest("tables", before="draw_species_tree"),
        rate_table=latest("rate_table", before="draw_species_tree"),
        function_tables=latest("function_tables", before="draw_species_tree"),
    output:
        **{
            name: report(directory(results(f"figures/{name}")), patterns=["{label}.svg"], category=name.capitalize())
            for name in FIGURES
        },
        itol=directory(results("itol")),
    log:
        logs("draw_species_tree.log"),
    localrule: True
    params:
        settings_of("draw_species_tree"),


use rule stage as write_report with:
    """Put the run on one page."""
    input:
        outcomes=latest("outcomes", before="write_report"),
        species=latest("species", before="write_report"),
        scan_table=latest("scan_table", before="write_report"),
        files=latest("files", before="write_report"),
        tables=latest("tables", before="write_report"),
        summary=latest("summary", before="write_report"),
        figures=latest("figures", before="write_report"),
        study=latest("study", before="write_report"),
    output:
        page=report(results("report.html"), category="Overview"),
    log:
        logs("write_report.log"),
    params:
        settings_of("write_report"),
