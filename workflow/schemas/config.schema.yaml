$schema: https://json-schema.org/draft/2020-12/schema
title: treemend config
description: Every key, and every default. config/README.md explains them.
type: object
additionalProperties: false
properties:
  name:
    type: string
    pattern: '^\w[\w .+-]*$'
    expected: a name of letters, digits, spaces and . + - _
    default: treemend
  seed: {type: integer, minimum: 0, default: 1}

  species_tree: {$ref: "#/$defs/path"}
  gene_trees: {$ref: "#/$defs/path"}
  alignments: {$ref: "#/$defs/path"}
  gene_map: {$ref: "#/$defs/path"}
  true_trees: {$ref: "#/$defs/path"}
  simulation:
    type: object
    additionalProperties: false
    properties:
      species: {type: integer, minimum: 2, maximum: 10000, default: 12}
      families: {type: integer, minimum: 1, default: 20}
      rates:
        type: object
        additionalProperties: false
        default: {}
        properties:
          duplication: {$ref: "#/$defs/amount", default: 0.2}
          transfer: {$ref: "#/$defs/amount", default: 0.2}
          loss: {$ref: "#/$defs/amount", default: 0.2}
      min_genes: {type: integer, minimum: 1, default: 4}
      max_genes: {type: integer, minimum: 1, default: 500}
      sites: {type: integer, minimum: 0, default: 200}
      substitution_model: {type: string, default: LG+G4}
      substitution_rate: {$ref: "#/$defs/amount", default: 1}
      rate_variation: {$ref: "#/$defs/amount", default: 0}
      engine: {enum: [auto, seq-gen, builtin], default: auto}

  substitution_model: {type: string, default: auto}
  inference:
    type: object
    additionalProperties: false
    default: {}
    properties:
      engine: {enum: [auto, raxml-ng, veryfasttree], default: auto}
      starts: {type: integer, minimum: 1, default: 3}
      bootstraps: {type: integer, minimum: 0, default: 0}
      timeout: {type: number, exclusiveMinimum: 0, maximum: 1000000, default: 43200}

  model: {$ref: "#/$defs/model", default: dtl}
  costs:
    type: object
    additionalProperties: false
    default: {}
    properties:
      duplication: {$ref: "#/$defs/cost", default: 2}
      transfer: {$ref: "#/$defs/cost", default: 3}
      loss: {$ref: "#/$defs/cost", default: 1}
  root: {$ref: "#/$defs/root", default: optimal}
  weak_edges: {$ref: "#/$defs/weak_edges", default: {support: 80}}
  methods:
    type: array
    minItems: 1
    items:
      type: [string, object]
      expected: "steps joined by +, or a mapping with `steps`"

  posterior:
    type: object
    additionalProperties: false
    properties:
      duplication_rate: {$ref: "#/$defs/amount"}
      loss_rate: {$ref: "#/$defs/amount"}
      rates: {$ref: "#/$defs/path"}
      root_length: {$ref: "#/$defs/amount"}
      explore:
        type: object
        additionalProperties: false
        default: {}
        properties:
          depth: {type: integer, minimum: 0}
          count: {type: integer, minimum: 1, maximum: 100000000, default: 100000}
          mass: {type: number, exclusiveMinimum: 0, maximum: 1, default: 0.999999}

  species_search:
    type: object
    additionalProperties: false
    properties:
      k: {type: integer, minimum: 0, default: 1}
      starts: {type: integer, minimum: 1, default: 4}
      weak_edges: {$ref: "#/$defs/weak_edges"}
      max_weak_edges: {type: integer, minimum: 0}
      scan:
        type: object
        additionalProperties: false
        required: [lengths, max_weak_edges]
        properties:
          k: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 0}}
          lengths: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/amount"}}
          max_weak_edges: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 0}}

  batch_size: {type: integer, minimum: 1}

$defs:
  path: {type: string, minLength: 1}
  amount: {type: number, minimum: 0, maximum: 1.0e+9, expected: "a number, 0 or more"}
  cost: {type: number, minimum: 0, expected: "a number, 0 or more, or inf"}
  model: {enum: [dl, dtl, dtl-dated]}
  root: {enum: [optimal, keep]}
  weak_edges:
    type: [string, object]
    pattern: ^(all|none)$
    minProperties: 1
    expected: "`all`, `none`, or thresholds such as {support: 80, length: 0.01}"
    additionalProperties: false
    properties:
      support:
        type: number
        minimum: 0
        maximum: 101
        not: {exclusiveMinimum: 0, exclusiveMaximum: 1}
        expected: a percentage such as 80, whatever scale the trees use
      length: {$ref: "#/$defs/amount"}
  alpha: {type: number, exclusiveMinimum: 0, maximum: 0.4, default: 0.05}
  test: {enum: [normal, rell], default: normal}

  # A method's own keys. Its steps' options are added to them.
  method:
    type: object
    additionalProperties: false
    required: [steps]
    properties:
      steps: {type: string}
      label:
        type: string
        pattern: '^\w[\w.+-]*$'
        expected: a name of letters, digits and . + - _
      model: {$ref: "#/$defs/model"}
      costs:
        type: object
        additionalProperties: false
        properties:
          duplication: {$ref: "#/$defs/cost"}
          transfer: {$ref: "#/$defs/cost"}
          loss: {$ref: "#/$defs/cost"}
      root: {$ref: "#/$defs/root"}
      weak_edges: {$ref: "#/$defs/weak_edges"}

  options:
    none: {}
    nni:
      recompute: {enum: [early-stop, path, all], default: early-stop}
    knni:
      k: {type: integer, minimum: 0, maximum: 100, default: 1}
      max_weak_edges: {type: integer, minimum: 0}
    sh:
      alpha: {$ref: "#/$defs/alpha"}
      test: {$ref: "#/$defs/test"}
      search: {enum: [scan, random], default: scan}
      effort: {type: number, exclusiveMinimum: 0, maximum: 1000, default: 1}
    minnad:
      exact_degree: {type: integer, minimum: 3, maximum: 15, default: 12}
      heuristic: {type: boolean, default: false}
    mindl: {}
    mindtl:
      exact_degree: {type: integer, minimum: 3, maximum: 15, default: 10}
    pushnad:
      push: {enum: [all, highest], default: all}
      unless_rejected: {type: boolean, default: false}
      alpha: {$ref: "#/$defs/alpha"}
      test: {$ref: "#/$defs/test"}
