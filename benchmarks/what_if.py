"""How long a sweep takes, and how fast the board answers a drop.

The sweep is the page's own default: 10 takts and both strategies, on the 25 x 3 sample, with
the solver already compiled. A drop is timed in Chromium at 1366 x 768, on a line of 120 tasks and 6
products: from the release of the mouse until the frame that shows the evaluator's new figures.
"""

import argparse
import tempfile
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter

from playwright.sync_api import sync_playwright

from mmal_core import Settings, solve
from mmal_core.analysis.sweep import Axis, sweep
from mmal_core.io.samples import load_sample
from mmal_core.workspace.actions import workspace_of
from tests.browser.board import Board, link_to_board, plant_in_use
from tests.browser.harness import Server, User, find_chromium

_WATCH_FOR_A_DROP = """board => {
    const figures = () => board.querySelector('.figures').textContent, before = figures();
    window.dropSeconds = new Promise(done => addEventListener('pointerup', async release => {
        while (figures() === before) await new Promise(requestAnimationFrame);
        await new Promise(requestAnimationFrame);
        done((performance.now() - release.timeStamp) / 1000);
    }, {once: true, capture: true}));
}"""


def time_sweep() -> None:
    line, axis = load_sample("generated-25x3"), Axis("cycle_time")
    solve(line, Settings(time_limit=0.1))
    started = perf_counter()
    found = sweep(line, axis, axis.values(*axis.usual_range(line), 10))
    seconds = perf_counter() - started
    proved = len(found.points) - len(found.unfinished)
    print(f"Sweep: {len(found.points)} solves in {seconds:.1f} s, {proved} of them proved")


def time_drops(count: int) -> None:
    """Each drop moves another task, so the steps to undo and the list of moves fill up."""
    line = plant_in_use()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium())
        user = User(browser, link_to_board(server, workspace_of(line)))
        user.page.set_viewport_size({"width": 1366, "height": 768})
        board, seconds = Board(user), []
        for task in Random(0).sample(line.tasks, count):
            board.root.evaluate(_WATCH_FOR_A_DROP)
            board.drag(task.id, task.current_stations[0], task.current_stations[0] + 1)
            seconds.append(user.page.evaluate("window.dropSeconds"))
    print(f"Drop: median {median(seconds):.2f} s, worst {max(seconds):.2f} s of {count}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=60, help="Drops to time, at most 120.")
    parser.add_argument("--only", choices=["sweep", "board"])
    given = parser.parse_args()
    if given.only != "board":
        time_sweep()
    if given.only != "sweep":
        time_drops(given.moves)


if __name__ == "__main__":
    main()
