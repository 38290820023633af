# Snakemake reads this on every run. A killed run must go on when it is started again, so half-made files are redone.
# Snakemake's own lock would outlive a killed run: the workflow takes one that ends with the process.
rerun-incomplete: true
nolock: true
# Jobs are alike, so the default scheduler would spend time on a solver for no gain.
scheduler: greedy
