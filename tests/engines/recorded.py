"""Stand in for a program that is not on PATH, with what it wrote when it was.

Set TREEMEND_RECORD=1, with the real programs on PATH, to write the recordings anew.
"""

import hashlib
import json
import os
import shutil
from pathlib import Path

from treemend.engines.program import run

FOLDER = Path(__file__).parents[1] / "data" / "recorded"
_KEPT = {".bestTree", ".support", ".bootstraps", ".siteLH"}


def run_or_replay(command, timeout=None):
    """A recording is found by the arguments and the content of the input files, so a changed call finds none."""
    scratch = next(word.parent for word in command if isinstance(word, Path))
    call = [
        word.read_text() if isinstance(word, Path) and word.exists() else getattr(word, "name", str(word))
        for word in command
    ]
    path = FOLDER / f"{command[0]}-{hashlib.sha256(json.dumps(call).encode()).hexdigest()[:10]}.json"
    if shutil.which(command[0]) is None:
        recording = json.loads(path.read_text())
        for name, text in recording["files"].items():
            (scratch / name).write_text(text)
        return recording["printed"]
    printed = run(command, timeout)
    if os.environ.get("TREEMEND_RECORD"):
        files = {file.name: file.read_text() for file in sorted(scratch.iterdir()) if file.suffix in _KEPT}
        # The rest of raxml-ng's log is about the machine.
        lines = [line for line in printed.splitlines(True) if command[0] != "raxml-ng" or line.startswith("Final Log")]
        path.write_text(json.dumps({"printed": "".join(lines), "files": files}, indent=1))
    return printed
