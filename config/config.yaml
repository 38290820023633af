# The example: it runs when a config names no inputs. config/README.md explains every key.
name: example

simulation:
  species: 12
  families: 16
  rates: {duplication: 0.3, transfer: 0.3, loss: 0.3}
  sites: 100
  substitution_model: LG+G4
  rate_variation: 0.5

batch_size: 16

model: dtl
methods:
  - none
  - mindtl
  - joint
