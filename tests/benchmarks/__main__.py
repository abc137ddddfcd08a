"""Runs the named benchmarks, or all of them, each in a process of its own."""

import os
import subprocess
import sys

for name in sys.argv[1:] or [
    "oscillators",
    "classes",
    "bootstrap",
    "window",
    "batch",
    "records",
    "portfolio",
]:
    print(f"\n{name}", flush=True)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], env=environment, check=True)
