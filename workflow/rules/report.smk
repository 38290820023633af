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


use rule stage as write_tables with:
    """Write the tables, the species tree and the record of the run."""
    input:
        outcomes=latest("outcomes", before="write_tables"),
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


use rule stage as write_rates with:
    """Tabulate the rates, the polyploidies and the lineage sorting that were fitted on all families."""
    input:
        species=latest("species", before="write_rates"),
        rates=latest("rates", before="write_rates"),
        posterior_rates=latest("posterior_rates", before="write_rates"),
        tables=latest("tables", before="write_rates"),
    output:
        table=table(table_path("rates.tsv", OUTPUTS)),
        branches=table(table_path("branch_rates.tsv", OUTPUTS)),
        processes=table(table_path("processes.tsv", OUTPUTS)),
        polyploidies=table(table_path("polyploidies.tsv", OUTPUTS)),
        discordance=table(table_path("discordance.tsv", OUTPUTS)),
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
    """Show each method's events and genomes on the species tree, as SVG and for iTOL."""
    input:
        tables=latest("tables", before="draw_species_tree"),
        rate_table=latest("rate_table", before="draw_species_tree"),
    output:
        figures=report(directory(results("figures/species")), patterns=["{label}.svg"], category="Species tree"),
        genomes=report(directory(results("figures/genomes")), patterns=["{label}.svg"], category="Genomes"),
        discordance=report(directory(results("figures/discordance")), patterns=["{label}.svg"], category="Sorting"),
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
