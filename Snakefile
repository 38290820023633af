# treemend: correct gene trees against a species tree, and reconcile them.


include: "workflow/Snakefile"


# Snakemake forgets the default target of an included file.
workflow.default_target = rules.all.rule.name
