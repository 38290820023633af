# Run with: --profile config/profiles/slurm
# Every rule declares its own threads, memory and run time, and asks for more on a retry.
executor: slurm
jobs: 200
retries: 2
keep-going: true
latency-wait: 60

# No job asks for more than this, however many run at once. Put in what your partition allows.
resources:
  mem_mb: 64000
  runtime: 2880  # Minutes

# Set these if your cluster has no defaults for you.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
