"""How much faster `isa` is compiled than the same code with numba's JIT off.

Both run the paper's whole schedule on the 25 x 3 sample, and must end at the same layout.
"""

import os
import subprocess
import sys
from statistics import median

_SOLVE = """
from mmal_core import Settings, solve
from mmal_core.io.samples import load_sample
for _ in range({runs}):
    result = solve(load_sample("generated-25x3"), Settings(solver="isa", time_limit=3600))
    print(result.seconds, result.layout)
"""


def measure(jit: bool, runs: int) -> tuple[float, set[str]]:
    """The median solving time, and the layouts."""
    environment = {**os.environ, "NUMBA_DISABLE_JIT": str(int(not jit))}
    command = [sys.executable, "-c", _SOLVE.format(runs=runs)]
    lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    seconds, layouts = zip(*(line.split(maxsplit=1) for line in lines), strict=True)
    return median(map(float, seconds)), set(layouts)


def main() -> None:
    (compiled, layouts), (plain, plain_layouts) = measure(True, runs=5), measure(False, runs=1)
    if layouts != plain_layouts:
        sys.exit("The layouts differ.")
    print("| Compiled (s) | JIT off (s) | Ratio |\n|---|---|---|")
    print(f"| {compiled:.3f} | {plain:.1f} | {plain / compiled:.0f} |")


if __name__ == "__main__":
    main()
