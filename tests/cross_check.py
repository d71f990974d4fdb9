"""Set the solvers against each other on random lines: `python -m tests.cross_check FIRST END`."""

import sys
from collections import Counter
from math import inf

from mmal_core import InputError, Settings, solve
from tests.lines import random_line


def cross_check(seed, solvers=("auto", "exact", "search", "isa"), work=0.05):
    """No bound or proof may contradict another solver's layout. Returns the results."""
    line, results = random_line(seed), []
    for strategy in ("parallel", "non-parallel"):
        for solver in solvers:
            settings = Settings(solver=solver, strategy=strategy, work_limit=work, threads=1)
            try:
                results.append(solve(line, settings))
            except InputError as refusal:
                assert solver == "isa" and "cannot honour" in str(refusal), seed
    for claim in results:
        bound = inf if claim.status == "infeasible" else claim.lower_bound or 0
        for other in (result for result in results if result.layout):
            if claim.strategy == "parallel" or other.strategy == "non-parallel":
                names = (seed, claim.solver, claim.strategy, other.solver, other.strategy)
                assert bound <= other.cost * (1 + 1e-8) + 1e-8, names
    return results


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    statuses = Counter(result.status for seed in seeds for result in cross_check(seed))
    print(f"{len(seeds)} lines, no contradiction: {dict(statuses)}")
