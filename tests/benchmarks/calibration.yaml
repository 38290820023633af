# How often supported claims are true, on inferred trees and under a wrong model. See calibration.tsv.
name: calibration
simulation:
  species: 24
  families: 300
  rates: {duplication: 0.35, transfer: 0.35, loss: 0.5}
  family_variation: 0.5
  branch_variation: 0.5
  late_origins: 0.2
  sites: 200
  max_sites: 500
  substitution_model: GTR{1/5/0.5/1.5/6/1}+FU{0.35/0.15/0.2/0.3}+G4{0.5}+I{0.1}
  substitution_rate: 0.7
  rate_variation: 0.6
  engine: builtin
substitution_model: HKY+G4
inference: {engine: veryfasttree}
outputs: [tables, report]
methods:
  - none
  - joint
  - {steps: joint, label: joint-dated, model: dtl-dated}
  - {steps: none, label: truth, start: truth, root: keep}
