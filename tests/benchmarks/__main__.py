"""Runs the benchmarks named, or all: python tests/benchmarks [retouch window ...]"""

import subprocess
import sys
from pathlib import Path

from measuring import DATA

if not DATA.is_dir():
    sys.exit(f"The benchmarks need real photos, and {DATA} is absent. Set MIEN_DATA.")
here = Path(__file__).parent
for name in sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in here.glob("bench_*.py")):
    print(f"\n{name}", flush=True)
    subprocess.run([sys.executable, here / f"bench_{name}.py"], check=True)
