import random
from itertools import product as combinations

import numpy as np
import pytest

from mmal_core import InputError, Layout, evaluate
from mmal_core.analysis.stress import stress_test
from mmal_core.analysis.variants import with_shares
from tests.lines import example_layout, paper_example, tiny_line

TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")


@pytest.mark.parametrize("seed", range(40))
def test_draws_and_the_worst_mix_agree_with_the_evaluator(seed):
    rng, line = random.Random(seed), tiny_line(seed)
    layout = Layout(
        {p: {t.id: rng.randint(1, 4) for t in line.tasks if p in t.times} for p in line.shares}
    )
    spread = rng.choice([0.1, 0.5, 0.9])
    stress = stress_test(line, layout, spread, draws=10, seed=seed)

    def under(demands):
        return evaluate(with_shares(line, dict(zip(line.shares, demands, strict=True))), layout)

    drawn = [under(mix) for mix in stress.mixes.tolist()]
    assert stress.costs == pytest.approx([evaluation.cost for evaluation in drawn])
    assert stress.load_ranges == pytest.approx([e.load_range for e in drawn], abs=1e-9)
    corners = combinations(*((q * (1 - spread), q * (1 + spread)) for q in line.shares.values()))
    assert stress.worst.load_range == pytest.approx(max(under(c).load_range for c in corners))
    assert stress.worst.cost == pytest.approx(under(stress.worst_mix.values()).cost)
    assert stress.worst.load_range >= stress.load_ranges.max() - 1e-9


def test_the_seed_alone_decides_the_mixes():
    other = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")
    mixes = stress_test(paper_example(), TABLE_1, seed=3).mixes
    assert np.array_equal(mixes, stress_test(paper_example(), other, seed=3).mixes)
    assert not np.array_equal(mixes, stress_test(paper_example(), TABLE_1, seed=4).mixes)


def test_no_spread_is_the_plan():
    stress = stress_test(paper_example(), TABLE_1, 0)
    assert stress.costs == pytest.approx(105)
    assert stress.worst_mix == pytest.approx({"A": 0.6, "B": 0.4})


def test_demand_cannot_stray_below_nothing():
    with pytest.raises(InputError, match="0% to 90%"):
        stress_test(paper_example(), TABLE_1, 1.2)
