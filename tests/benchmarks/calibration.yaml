# How often supported branches and events are true, and what errors in the species tree cost. See calibration.tsv.
name: calibration
simulation:
  species: 24
  families: 120
  rates: {duplication: 0.35, transfer: 0.35, loss: 0.5}
  min_genes: 8
  sites: 100
  max_sites: 300
  substitution_model: WAG+G4{0.7}
  substitution_rate: 0.7
  rate_variation: 0.6
  engine: builtin
substitution_model: LG+G4
inference: {engine: veryfasttree}
batch_size: 120
methods:
  - none
  - joint
  - {steps: joint, label: joint-dated, model: dtl-dated}
  - {steps: none, label: truth, start: truth, root: keep}
  - {steps: none, label: truth-dated, start: truth, root: keep, model: dtl-dated}
