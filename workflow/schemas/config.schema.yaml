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
  names: {$ref: "#/$defs/path"}
  annotations: {$ref: "#/$defs/path"}
  annotation_columns:
    type: array
    minItems: 1
    items: {type: string}
    expected: a list of column titles, such as [COG_category, KEGG_ko]
  true_trees: {$ref: "#/$defs/path"}
  tree_samples: {$ref: "#/$defs/path"}
  burn_in: {$ref: "#/$defs/amount"}
  sample_size: {type: integer, minimum: 1, default: 1000}
  sequences: {$ref: "#/$defs/path"}
  orthofinder: {$ref: "#/$defs/path"}
  families_file: {$ref: "#/$defs/path"}
  outgroup:
    type: [string, array]
    minItems: 1
    items: {type: string}
    expected: a species, or a list of species
  unknown_genes: {enum: [fail, prune], default: fail}
  simulation: {$ref: "#/$defs/design"}
  species_errors:
    type: object
    additionalProperties: false
    properties:
      nnis: {type: integer, minimum: 0, default: 0}
      dates: {type: number, minimum: 0, maximum: 2, default: 0}
  aligner: {enum: [auto, mafft, kalign], default: auto}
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
  rates: {$ref: "#/$defs/rates"}
  rates_by: {$ref: "#/$defs/rates_by", default: [family, branch]}
  lineage_sorting: {$ref: "#/$defs/lineage_sorting", default: auto}
  transfer_model: {$ref: "#/$defs/transfer_model", default: auto}
  polyploidy: {$ref: "#/$defs/polyploidy", default: auto}
  highways:
    enum: [{}, false, true]
    expected: "{} to test all methods, or false"
  missing_genes: {$ref: "#/$defs/missing_genes"}
  time_limit: {$ref: "#/$defs/time_limit"}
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
          largest: {type: integer, minimum: 1}

  species_search:
    type: object
    additionalProperties: false
    properties:
      by: {enum: [cost, likelihood], default: cost}
      k: {type: integer, minimum: 0, default: 1}
      starts: {type: integer, minimum: 1}  # 4 by cost, and 2 by likelihood
      keep_clades: {type: boolean, default: true}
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

  species_rooting:
    type: object
    additionalProperties: false
    properties:
      candidates:
        type: array
        minItems: 2
        items: {type: [string, array], minItems: 1, items: {type: string}}
        expected: two roots or more, each as the list of species on one side
  species_dating:
    type: object
    additionalProperties: false
    properties:
      ages:
        type: array
        expected: "a list such as [{clade: [human, mouse], min: 62, max: 100}]"
        items:
          type: object
          additionalProperties: false
          required: [clade]
          minProperties: 2
          expected: "a clade with its `age`, `min` or `max`, such as {clade: [human, mouse], min: 62}"
          properties:
            clade: {$ref: "#/$defs/branch"}
            age: &age {type: number, exclusiveMinimum: 0, maximum: 1.0e+15}
            min: *age
            max: *age

  outputs:
    type: array
    items: {enum: [tables, trees, nhx, xml, orthologs, samples, report]}
    expected: a list such as [tables, trees]
    default: [tables, trees, nhx, xml, orthologs, report]
  batch_size: {type: integer, minimum: 1}
  limits:
    type: object
    additionalProperties: false
    default: {}
    properties:
      genes: {type: integer, minimum: 1, maximum: 10000000, default: 100000}
      species: {type: integer, minimum: 2, maximum: 16000, default: 5000}
      file_megabytes: {$ref: "#/$defs/amount", default: 4000}
      table_gigabytes: {$ref: "#/$defs/amount", default: 16}
  scale: {enum: [quick, paper]}
  at_paper_scale: {type: object}
  real_data: {$ref: "#/$defs/path"}
  study:
    type: object
    additionalProperties: false
    required: [summary]
    properties:
      summary: {enum: [mowglinni, treefix-dtl, unrooted-correction, polytomy-refinement, reconciliation-space]}
      replicates: {type: integer, minimum: 1, default: 1}
      parts:
        type: object
        default: {}
        propertyNames: {$ref: "#/$defs/label"}
        additionalProperties:
          anyOf: [{type: object}, {const: false}]
          expected: the keys that differ, or false to leave the part out
      real: {type: object}
      forests:
        type: object
        additionalProperties: false
        properties:
          exact: {$ref: "#/$defs/forests", default: {}}
          mindl: {$ref: "#/$defs/forests", default: {}}

$defs:
  path: {type: string, minLength: 1}
  amount: {type: number, minimum: 0, maximum: 1.0e+9, expected: "a number, 0 or more"}
  population: {type: number, minimum: 0, maximum: 1.0e+15}
  cost: {type: number, minimum: 0, expected: "a number, 0 or more, or inf"}
  label:
    type: string
    pattern: '^\w[\w.+-]*$'
    expected: a name of letters, digits and . + - _
  design:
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
      family_variation: {type: number, minimum: 0, maximum: 2, default: 0}
      branch_variation: {type: number, minimum: 0, maximum: 2, default: 0}
      branch_factors:
        type: object
        additionalProperties: {$ref: "#/$defs/rates"}
      highways:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [donor, recipient, rate]
          properties:
            donor: {type: string}
            recipient: {type: string}
            rate: {$ref: "#/$defs/amount"}
      polyploidies:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [branch, retention]
          properties:
            branch: {$ref: "#/$defs/branch"}
            parent: {$ref: "#/$defs/branch"}
            retention: {$ref: "#/$defs/retention"}
            late: {type: number, minimum: 0, maximum: 1, default: 0}
            at: {type: number, minimum: 0.01, maximum: 0.99, default: 0.5}
      late_origins: {type: number, minimum: 0, maximum: 1, default: 0}
      unsampled_species: {type: integer, minimum: 0, maximum: 5000, default: 0}
      replacing: {type: number, minimum: 0, maximum: 1, default: 0}
      distance_decay: {$ref: "#/$defs/amount", default: 0}
      population: {$ref: "#/$defs/population", default: 0}
      min_genes: {type: integer, minimum: 1, default: 4}
      max_genes: {type: integer, minimum: 1, default: 500}
      sites: {type: integer, minimum: 0, default: 200}
      max_sites: {type: integer, minimum: 1}
      substitution_model: {type: string, default: LG+G4}
      substitution_rate: {$ref: "#/$defs/amount", default: 1}
      rate_variation: {$ref: "#/$defs/amount", default: 0}
      clock_variation: {type: number, minimum: 0, maximum: 3, default: 0}
      engine: {enum: [auto, seq-gen, builtin], default: auto}

      conditions:
        type: object
        propertyNames: {$ref: "#/$defs/label"}
        additionalProperties: {type: object}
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
  rates:
    type: object
    additionalProperties: false
    properties:
      duplication: {$ref: "#/$defs/amount"}
      transfer: {$ref: "#/$defs/amount"}
      loss: {$ref: "#/$defs/amount"}
  rates_by:
    type: array
    items: {enum: [family, branch]}
    expected: a list from family and branch, or []
  lineage_sorting:
    type: [string, number]
    pattern: ^(auto|none)$
    exclusiveMinimum: 0
    maximum: 1.0e+15
    expected: "`auto`, `none`, or a population size in the species tree's units"
  transfer_model:
    type: [string, array]
    pattern: ^auto$
    items: {enum: [unsampled, replacing, distance]}
    expected: "`auto`, or a list from unsampled, replacing and distance, or []"
  branch:
    type: [string, array]
    minItems: 1
    items: {type: string}
    expected: a branch's name, or a list of species that span it
  retention: {type: number, exclusiveMinimum: 0, maximum: 1, expected: a share above 0 and up to 1}
  polyploidy:
    type: [string, array]
    pattern: ^(auto|none)$
    expected: "`auto`, `none`, or a list of events such as [{branch: Teleostei}]"
    items:
      type: object
      additionalProperties: false
      required: [branch]
      expected: "an event such as {branch: Teleostei}"
      properties:
        branch: {$ref: "#/$defs/branch"}
        parent: {$ref: "#/$defs/branch"}
        retention: {$ref: "#/$defs/retention"}
  missing_genes:
    type: [number, string]
    minimum: 0
    maximum: 0.99
    expected: a share from 0 to 0.99 of missing genes (not their completeness), or a table of species and shares
  time_limit: {type: number, exclusiveMinimum: 0, maximum: 1.0e+9}
  effort: {type: number, exclusiveMinimum: 0, maximum: 1000, default: 1}
  forests:
    type: object
    additionalProperties: false
    properties:
      fewest: {type: integer, minimum: 3, default: 4}
      most: {type: integer, minimum: 3, default: 14}
      each: {type: integer, minimum: 1, default: 10}
  alpha: {type: number, exclusiveMinimum: 0, maximum: 0.4, default: 0.05}
  test: {enum: [normal, rell], default: normal}

  # A method's own keys. Its steps' options are added to them.
  method:
    type: object
    additionalProperties: false
    required: [steps]
    properties:
      steps: {type: string}
      label: {$ref: "#/$defs/label"}
      start: {enum: [input, truth]}
      costs_from_truth:
        type: object
        additionalProperties: false
        properties:
          noise: {type: number, minimum: 0, maximum: 0.99, default: 0}
      model: {$ref: "#/$defs/model"}
      costs:
        type: object
        additionalProperties: false
        properties:
          duplication: {$ref: "#/$defs/cost"}
          transfer: {$ref: "#/$defs/cost"}
          loss: {$ref: "#/$defs/cost"}
      rates: {$ref: "#/$defs/rates"}
      rates_by: {$ref: "#/$defs/rates_by"}
      lineage_sorting: {$ref: "#/$defs/lineage_sorting"}
      transfer_model: {$ref: "#/$defs/transfer_model"}
      polyploidy: {$ref: "#/$defs/polyploidy"}
      missing_genes: {$ref: "#/$defs/missing_genes"}
      time_limit: {$ref: "#/$defs/time_limit"}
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
      effort: {$ref: "#/$defs/effort"}
    amalgamate:
      weight: {$ref: "#/$defs/amount", default: 0}
    marginal: {}
    joint:
      effort: {$ref: "#/$defs/effort"}
    minnad:
      exact_degree: {type: integer, minimum: 3, maximum: 15, default: 12}
      heuristic: {type: boolean, default: false}
    mindl:
      fewer_nads: {type: boolean, default: true}
    mindtl:
      exact_degree: {type: integer, minimum: 3, maximum: 15, default: 10}
    pushnad:
      push: {enum: [all, highest], default: all}
      unless_rejected: {type: boolean, default: false}
      alpha: {$ref: "#/$defs/alpha"}
      test: {$ref: "#/$defs/test"}
