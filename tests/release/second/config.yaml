# Written for the second release, which also made results/. Neither may be edited.
name: kept
seed: 3
species_tree: ../species.nwk
gene_trees: ../trees/
alignments: ../alignments/
unknown_genes: prune
inference: {engine: veryfasttree, starts: 1, bootstraps: 4}
rates_by: [family, branch]
lineage_sorting: 0.2
missing_genes: missing.tsv
highways: true
outputs: [tables, trees, nhx, xml, orthologs, samples]
methods: [none, marginal]
