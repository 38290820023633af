# Give this after ../treefix-dtl.yaml: the paper's engines, bootstraps and searches, on one species tree.
scale: paper
at_paper_scale:
  simulation: {families: 2}
  batch_size: 4
  study:
    replicates: 1
    parts:
      very-high: &one-each {simulation: {families: 1}}
      short-alignments: *one-each
      other-ratios: *one-each
      rate-variation: *one-each
      100-species: *one-each
      200-species: *one-each
