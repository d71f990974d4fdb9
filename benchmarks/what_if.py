"""How long a sweep takes, and how fast a move by hand redraws.

The sweep is the page's own default: 10 cycle times and both strategies, on the 25 x 3 sample, with
the solver already compiled. A redraw is the time in Chromium from the click on Move until the
chart of the 60-task sample has been drawn again and the page shows the task's new station.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import sync_playwright

from mmal_core import Settings, solve
from mmal_core.analysis.sweep.axis import Axis
from mmal_core.analysis.sweep.solving import sweep
from mmal_core.io.samples import load_sample
from mmal_core.scenarios.scenario import Scenario
from tests.browser.harness import Server, User, find_chromium, link_to

_TIME_A_MOVE = """async ([button, station]) => {
    const main = document.querySelector('[data-testid=stMain]');
    const bars = () => [...main.querySelectorAll('.barlayer path')]
        .map(bar => bar.getAttribute('d')).join();
    const before = bars(), started = performance.now();
    button.click();
    while (!bars() || bars() === before || !main.textContent.includes(`now at station ${station} `))
        await new Promise(requestAnimationFrame);
    return (performance.now() - started) / 1000;
}"""


def time_sweep() -> None:
    line, axis = load_sample("generated-25x3"), Axis("cycle_time")
    solve(line, Settings(time_limit=0.1))
    started = perf_counter()
    found = sweep(line, axis, axis.values(*axis.usual_range(line), 10))
    seconds = perf_counter() - started
    proved = sum(point.result.status in ("optimal", "infeasible") for point in found.points)
    print(f"Sweep: {len(found.points)} solves in {seconds:.1f} s, {proved} of them proved")


def time_moves(count: int) -> None:
    line = load_sample("bicycles")
    scenario = Scenario(line).with_results(solve(line, Settings(time_limit=1)))
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium())
        user = User(browser, link_to(server, "rebalance", scenario))
        seconds = []
        for step in range(count):
            station = 5 + step % 4
            user.fill("To station", station)
            button = user.button("Move").element_handle()
            seconds.append(user.page.evaluate(_TIME_A_MOVE, [button, station]))
            user.settle()
    print(f"Move by hand: median {median(seconds):.2f} s, worst {max(seconds):.2f} s of {count}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=20)
    moves = parser.parse_args().moves
    time_sweep()
    time_moves(moves)


if __name__ == "__main__":
    main()
