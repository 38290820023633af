# How often the events of `posterior` are true, on true gene trees without transfers.
name: calibration_dl
simulation: {species: 24, families: 2000, rates: {duplication: 1, transfer: 0, loss: 1}, min_genes: 1, sites: 0}
model: dl
root: keep
methods: [none]
posterior: {root_length: 0}
