# A treemend config. Paths start from the folder that you run in.
#   treemend check --configfile treemend.yaml
#   treemend run --cores 4 --configfile treemend.yaml

name: my-analysis            # Results go to results/my-analysis/
seed: 1

species_tree: species.nwk    # Rooted and binary, or see `outgroup` and `species_rooting`
gene_trees: trees/           # A folder, a "glob/*.nwk", or one file of many trees. Leave out to infer them.
# alignments: alignments/    # Paired with the trees by file name. They allow the most accurate methods.
# sequences: sequences/      # Not yet aligned
# tree_samples: samples/     # Bootstrap or posterior trees, or ALE's .ale files
# gene_map: genes.tsv        # A gene and its species a line. Without it, species are found in the gene names.
# outgroup: [Species_a]      # Roots the species tree
# species_rooting: {}        # Or let the gene families find its root
# species_dating: {}         # Let them date it, and go on under those dates
# annotations: eggnog/       # Functional categories: eggNOG-mapper's output, or a table of families
# missing_genes: checkm.tsv  # Completeness, from CheckM, CheckM2 or BUSCO
# names: names.tsv           # What the figures call species and clades
# unknown_genes: prune       # Drop a gene that has no species, instead of failing its family

# Or use one of these, and delete the lines above that it replaces: they would override it.
# orthofinder: OrthoFinder/Results_Jan01    # Replaces `species_tree` and `gene_trees`
# families_file: families.txt               # Of GeneRax or AleRax. Replaces `gene_trees`.

model: dtl                   # dl: no transfers. dtl: with transfers. dtl-dated: the species tree is dated.
substitution_model: auto     # Or LG+G4, JTT+G4, GTR+G4, ...
costs: {duplication: 2, transfer: 3, loss: 1}
root: optimal                # Or keep
weak_edges: {support: 80}    # The edges that nni, knni and the refinements may change

# Each method is run on every family. The default is none and joint, or none and nni without sequences.
# methods:
#   - none
#   - joint
#   - sh+pushnad
#   - {steps: knni, label: knni2, k: 2, model: dl}

# outputs: [tables, report]  # Spares the files for each family
# time_limit: 600            # CPU seconds for one family, after which the best tree so far is kept
