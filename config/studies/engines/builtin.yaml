# Give this last, for a cut or whole design without raxml-ng and Seq-Gen. The bootstraps and searches stay the paper's.
at_paper_scale:
  simulation: {engine: builtin}
  inference: {engine: veryfasttree}
