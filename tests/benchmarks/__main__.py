"""Run `python -m tests.benchmarks [JOB...]` from the project's root."""

import importlib
import pkgutil
import sys
from pathlib import Path

JOBS = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.name[0] != "_"]

for job in sys.argv[1:] or JOBS:
    if job not in JOBS:
        sys.exit(f"choose among: {', '.join(JOBS)}")
    print(f"\n## {job}\n")
    importlib.import_module(f"tests.benchmarks.{job}").run()
