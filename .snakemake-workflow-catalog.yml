usage:
  mandatory-flags:
    desc: Without a config of your own, the example runs.
    flags: --configfile config/config.yaml
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
