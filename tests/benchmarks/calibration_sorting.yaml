# As calibration.yaml, with lineage sorting beside the transfers.
name: calibration-sorting
simulation:
  species: 16
  families: 150
  rates: {duplication: 0.3, transfer: 0.2, loss: 0.4}
  population: 0.08
  family_variation: 0.5
  branch_variation: 0.5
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
  - {steps: joint, label: without, lineage_sorting: none}
  - joint
