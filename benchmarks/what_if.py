"""How long a sweep takes, and how fast the board answers a drop.

The sweep is the page's own default: 10 takts and both strategies, on the 25 x 3 sample, with
the solver already compiled. A drop is timed in Chromium at 1366 x 768, on a line of 120 tasks and 6
products or on any `--file`: from the release of the mouse until the frame that shows the
evaluator's new figures.
"""

import argparse
import os
import tempfile
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter

from playwright.sync_api import sync_playwright

from mmal_core import Instance, Settings, read_instance, solve
from mmal_core.analysis.rebalancing.today import as_todays_line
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


def time_drops(line: Instance, count: int) -> None:
    """Each drop moves another task one station on, so the list of moves and Undo fill up.

    A line without stations today is balanced first.
    """
    if not line.has_current_line:
        found = solve(line, Settings(work_limit=2)).layout
        assert found, "The line has no layout to start from."
        line = as_todays_line(line, found)
    at_one_place = [task for task in line.tasks if len(task.current_stations) == 1]
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium())
        user = User(browser, link_to_board(server, workspace_of(line)))
        user.page.set_viewport_size({"width": 1366, "height": 768})
        board, seconds, used = Board(user), [], _processor_seconds(server)
        for task in Random(0).sample(at_one_place, min(count, len(at_one_place))):
            [home] = line.places_today(task)
            board.root.evaluate(_WATCH_FOR_A_DROP)
            board.drag(task.id, home, home._replace(station=home.station + 1))
            seconds.append(user.page.evaluate("window.dropSeconds"))
        each = (_processor_seconds(server) - used) / len(seconds)
    print(f"Drop: median {median(seconds):.2f} s, worst {max(seconds):.2f} s of {len(seconds)}")
    print(f"The server's processor time for each: {each:.2f} s")


def _processor_seconds(server: Server) -> float:
    """In user and in system mode, from Linux's account of the process."""
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=60, help="Drops to time.")
    parser.add_argument("--only", choices=["sweep", "board"])
    parser.add_argument("--file", type=Path, help="Another line for the drops.")
    parser.add_argument("--positions", help="Its positions, such as 'L;R'.")
    parser.add_argument("--cycle-time", type=float, help="Its takt.")
    given = parser.parse_args()
    if given.only != "board":
        time_sweep()
    if given.only != "sweep":
        values = {"positions": given.positions, "cycle_time": given.cycle_time}
        values = {name: value for name, value in values.items() if value}
        line = read_instance(given.file, **values) if given.file else plant_in_use()
        time_drops(line, given.moves)


if __name__ == "__main__":
    main()
