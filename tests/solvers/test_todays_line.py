"""The search finds which of today's stations to close, whatever its seed."""

import pytest

from mmal_core import Instance, Line, Product, Settings, Task, solve


def todays_line():
    """Twelve stations of four tasks. Only the fourth and fifth fit into one."""
    times = [[12] * 4 if station in (3, 4) else [22, 23, 24, 21] for station in range(12)]
    tasks = [
        Task(
            f"{station}.{n}",
            {"A": time},
            [f"{station - 2}.{n}"] if station > 1 else [],
            current_stations=[station + 1],
        )
        for station in range(12)
        for n, time in enumerate(times[station])
    ]
    return Instance(
        tasks, [Product("A")], Line(cycle_time=96, station_cost=100, beta=0, move_cost=3)
    )


@pytest.mark.parametrize("seed", range(5))
def test_closes_the_station_that_takes_the_fewest_moves(seed):
    result = solve(todays_line(), Settings(solver="search", work_limit=0.3, seed=seed))
    assert result.cost == 11 * 100 + 4 * 3
