"""Every rule's script. The rule's parameters name the module of its stage."""

import sys
from pathlib import Path

# In a checkout, the package beside the scripts is the one to use, installed or not.
sys.path.insert(0, str(Path(__file__).parents[1] / "workflow" / "lib"))

from treemend.jobs.process import run_job

run_job(globals()["snakemake"])
