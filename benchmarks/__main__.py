"""`make bench` runs every benchmark; `make bench FLAGS="stopt ranks"` runs some. Leave the machine idle."""

import os
import subprocess
import sys

BENCHMARKS = (
    "stopt",
    "solver",
    "ranks",
    "simulation",
    "sampling",
    "scenarios",
    "market",
    "pension",
    "reader",
    "workflow",
    "sweep",
    "balance_sheet",
    "strategies",
    "training",
    "library",
    "answers",
    "shortcuts",
    "examples",
    "mortality",
    "replay",
)

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
# A forced OpenBLAS kernel would slow the matrix multiply that the solver is compared with.
environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
failed = []
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n== {name}", flush=True)
    if subprocess.run(
        [sys.executable, "-m", f"benchmarks.{name}"], env=environment | {"OMP_NUM_THREADS": "1"}
    ).returncode:
        failed.append(name)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
