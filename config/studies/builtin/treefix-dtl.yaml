# Give this after ../treefix-dtl.yaml: the families and bootstraps of the cut design, with the built-in engines and searches.
simulation: {families: 2}
inference: {bootstraps: 100}
study:
  parts:
    very-high: &one-each {simulation: {families: 1}}
    short-alignments: *one-each
    other-ratios: *one-each
    rate-variation: *one-each
    100-species: *one-each
    200-species: *one-each
