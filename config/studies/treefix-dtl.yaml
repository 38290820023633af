# Bansal et al. (2015). docs/studies.md lists what stands in for the paper's own choices.
name: treefix-dtl
scale: quick

simulation:
  species: 50
  families: 1  # For each condition and species tree
  substitution_model: JTT+G4{1}
  engine: builtin
  conditions:
    low-r1-n173: {substitution_rate: 1, sites: 173, rates: &low {duplication: 0.075, transfer: 0.145, loss: 0.14}}
    low-r1-n333: {substitution_rate: 1, sites: 333, rates: *low}
    low-r3-n173: {substitution_rate: 3, sites: 173, rates: *low}
    low-r3-n333: {substitution_rate: 3, sites: 333, rates: *low}
    low-r5-n173: {substitution_rate: 5, sites: 173, rates: *low}
    low-r5-n333: {substitution_rate: 5, sites: 333, rates: *low}
    low-r10-n173: {substitution_rate: 10, sites: 173, rates: *low}
    low-r10-n333: {substitution_rate: 10, sites: 333, rates: *low}
    medium-r1-n173: {substitution_rate: 1, sites: 173, rates: &medium {duplication: 0.15, transfer: 0.29, loss: 0.13}}
    medium-r1-n333: {substitution_rate: 1, sites: 333, rates: *medium}
    medium-r3-n173: {substitution_rate: 3, sites: 173, rates: *medium}
    medium-r3-n333: {substitution_rate: 3, sites: 333, rates: *medium}
    medium-r5-n173: {substitution_rate: 5, sites: 173, rates: *medium}
    medium-r5-n333: {substitution_rate: 5, sites: 333, rates: *medium}
    medium-r10-n173: {substitution_rate: 10, sites: 173, rates: *medium}
    medium-r10-n333: {substitution_rate: 10, sites: 333, rates: *medium}
    high-r1-n173: {substitution_rate: 1, sites: 173, rates: &high {duplication: 0.22, transfer: 0.45, loss: 0.14}}
    high-r1-n333: {substitution_rate: 1, sites: 333, rates: *high}
    high-r3-n173: {substitution_rate: 3, sites: 173, rates: *high}
    high-r3-n333: {substitution_rate: 3, sites: 333, rates: *high}
    high-r5-n173: {substitution_rate: 5, sites: 173, rates: *high}
    high-r5-n333: {substitution_rate: 5, sites: 333, rates: *high}
    high-r10-n173: {substitution_rate: 10, sites: 173, rates: *high}
    high-r10-n333: {substitution_rate: 10, sites: 333, rates: *high}
substitution_model: JTT+G4
inference: {engine: veryfasttree, bootstraps: 10}
batch_size: 12

methods:
  - &ml {steps: none, label: ml}
  - {steps: none, label: truth, start: truth, root: keep}
  - {steps: mindl, label: notung, model: dl, weak_edges: {support: 90}}
  - {steps: sh, label: treefix, model: dl}
  - {steps: nni, model: dtl-dated}
  - amalgamate
  - {steps: sh, label: sh-unit, costs: {duplication: 1, transfer: 1, loss: 1}}
  - sh
  - joint

study:
  summary: treefix-dtl
  replicates: 1  # Species trees
  parts:
    one-error: {species_errors: {nnis: 1}, methods: &robust [*ml, amalgamate, sh]}
    three-errors: {species_errors: {nnis: 3}, methods: *robust}
    very-high:
      methods: *robust
      simulation:
        rates: {duplication: 0.42, transfer: 0.87, loss: 0.55}
        conditions:
          veryhigh-r1: {substitution_rate: 1, sites: 333}
          veryhigh-r5: {substitution_rate: 5, sites: 333}
    100-species: &large
      methods: [*ml, sh]
      inference: {bootstraps: 0}
      simulation: &large-design
        species: 100
        rates: *medium
        conditions:
          medium-r1: {substitution_rate: 1, sites: 333}
          medium-r5: {substitution_rate: 5, sites: 333}
    200-species: {<<: *large, simulation: {<<: *large-design, species: 200}}

at_paper_scale:
  simulation: {engine: seq-gen}
  inference: {engine: raxml-ng, starts: 10, bootstraps: 100}
  batch_size: 24
  methods:
    - *ml
    - {steps: none, label: truth, start: truth, root: keep}
    - {steps: mindl, label: notung, model: dl, weak_edges: {support: 90}}
    - {steps: sh, label: treefix, model: dl, search: random}
    - {steps: nni, model: dtl-dated}
    - amalgamate
    - {steps: sh, label: sh-unit, costs: {duplication: 1, transfer: 1, loss: 1}, search: random}
    - &sh {steps: sh, search: random}
    - joint
  study:
    replicates: 100
    parts:
      one-error: &robust-methods {methods: [*ml, amalgamate, *sh]}
      three-errors: *robust-methods
      very-high: *robust-methods
      100-species: &large-methods {methods: [*ml, *sh]}
      200-species: *large-methods
