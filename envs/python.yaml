channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python =3.11
  - pip
  - pip:
      - biopython==1.88
      - filelock==4.6.2
      - jsonschema==4.26.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - platformdirs==4.16.0
      - PyYAML==6.0.5
      - scipy==1.17.1
      - snakemake==9.27.2
      - veryfasttree==4.0.4.1
