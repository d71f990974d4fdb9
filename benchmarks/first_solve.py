"""The first solve after an install: seconds to a valid layout, and until the solver starts."""

import os
import subprocess
import sys
import tempfile
from time import time

_SOLVE = """
import sys, time
from mmal_core import Settings, load_sample, solve
seen = {}
def watch(progress):
    if progress.first_result or progress.cost:
        seen.setdefault("layout", time.time())
    if progress.stage == "solving":
        seen.setdefault("solver", time.time())
solve(load_sample("bicycles"), Settings(time_limit=0.2), on_progress=watch)
print(seen["layout"], seen["solver"])
"""


def main() -> None:
    print("| Solve | First layout (s) | Solver starts (s) |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as cache:
        for name in ("The first", "A later one"):
            began, environment = time(), {**os.environ, "NUMBA_CACHE_DIR": cache}
            printed = subprocess.check_output([sys.executable, "-c", _SOLVE], env=environment)
            layout, solver = (float(word) - began for word in printed.split())
            print(f"| {name} | {layout:.1f} | {solver:.1f} |", flush=True)


if __name__ == "__main__":
    main()
