# Written for version 0.1.0, which also made results/. Neither may be edited.
name: kept
seed: 3
species_tree: species.nwk
gene_trees: trees/
alignments: alignments/
unknown_genes: prune
substitution_model: auto
inference: {engine: veryfasttree, starts: 3, bootstraps: 0, timeout: 600}
model: dtl
costs: {duplication: 2, transfer: 3, loss: 1}
root: optimal
weak_edges: {support: 80}
rates: {loss: 0.3}
missing_genes: 0.01
time_limit: 600
batch_size: 10
limits: {genes: 1000}
methods:
  - {steps: nni, recompute: early-stop}
  - {steps: joint, effort: 0.5}
