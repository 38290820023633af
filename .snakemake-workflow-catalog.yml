usage:
  mandatory-flags:
    desc: >-
      First install the same version of the package beside Snakemake, with `pip install git+URL@TAG` for this
      repository. Without a config of your own, the example runs.
    flags: --configfile config/config.yaml
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
