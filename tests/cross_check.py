"""Set the solvers against each other on random lines: `python -m tests.cross_check FIRST END`.

With `options` after the seeds, the lines also have options, limits, a floor cost or a headcount.
"""

import sys
from collections import Counter
from math import inf, isclose

from mmal_core import InputError, Settings, solve
from tests.lines import random_line, random_option_line
from tests.pricing import Plant


def cross_check(seed, solvers=("auto", "exact", "search", "isa"), work=0.05, draw=random_line):
    """No bound or proof may contradict another solver's layout. Returns the results."""
    line, results = draw(seed), []
    for strategy in ("parallel", "non-parallel"):
        for solver in solvers:
            settings = Settings(solver=solver, strategy=strategy, work_limit=work, threads=1)
            try:
                results.append(solve(line, settings))
            except InputError as refusal:
                assert solver == "isa" and "cannot honour" in str(refusal), seed
    plant = Plant(line)
    for result in (result for result in results if result.layout):
        assignment = result.layout.assignment
        assert not plant.broken(assignment, result.strategy), seed
        assert isclose(result.cost, plant.cost(plant.workplaces(assignment)), abs_tol=1e-6), seed
    for claim in results:
        bound = inf if claim.status == "infeasible" else claim.lower_bound or 0
        for other in (result for result in results if result.layout):
            if claim.strategy == "parallel" or other.strategy == "non-parallel":
                names = (seed, claim.solver, claim.strategy, other.solver, other.strategy)
                assert bound <= other.cost * (1 + 1e-8) + 1e-8, names
    return results


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    draw = random_option_line if sys.argv[3:] == ["options"] else random_line
    statuses = Counter(result.status for seed in seeds for result in cross_check(seed, draw=draw))
    print(f"{len(seeds)} lines, no contradiction: {dict(statuses)}")
