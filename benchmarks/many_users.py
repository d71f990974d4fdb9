"""Page times, memory, errors and lost work, with many sessions at once on one server.

Each session opens a link to the 60-task sample and sets a takt of its own. Some then solve.
All change page after a random pause, until the time is up and every solve has ended. At last each
reloads, and must find its own takt and result.

A few sessions are browsers, timed from the click until the page is drawn. The rest speak
Streamlit's protocol, and are timed until the page has been sent. All share the server's machine.
"""

import argparse
import random
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from threading import Barrier
from time import perf_counter, sleep

import psutil
from playwright.sync_api import sync_playwright

from mmal_core import Settings, compare
from mmal_core.io.samples import load_sample
from mmal_core.scenarios.store import Store
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import from_bytes, stored_link_to
from tests.browser.harness import Server, User, launch
from tests.browser.socket_user import SocketUser

PAGES = {"data": "Data", "compare": "Compare", "balance": "Balance"}
FIELD = "Takt"


class Trial:
    def __init__(self, server: Server, options: argparse.Namespace) -> None:
        self.server, self.options = server, options
        self.store = Store(server.folder / "data" / "scenarios.sqlite")
        self.line = load_sample("bicycles")
        solved = compare(self.line, Settings(time_limit=1)).results
        settings = Settings(time_limit=options.time_limit)
        work = workspace_of(self.line, settings, *solved)
        self.query = stored_link_to(work, "", self.store, "sender").removeprefix("?")
        self.all_in = Barrier(options.sessions - options.browsers + 1)
        self.times: dict[tuple[str, str], list[float]] = defaultdict(list)
        self.peak_memory = 0.0

    def memory(self) -> float:
        """The server's resident megabytes."""
        now = psutil.Process(self.server.process.pid).memory_info().rss / 1e6
        self.peak_memory = max(self.peak_memory, now)
        return now

    def takt(self, number: int) -> float:
        return self.line.cycle_time + (number + 1) / 4

    def over_socket(self, number: int) -> bool:
        """One session's visit. Returns whether its work was all there at the end."""
        pauses, solves = random.Random(number), number < self.options.solving
        try:
            user = SocketUser(self.server, "balance", self.query)
            user.fill(FIELD, self.takt(number))
        finally:
            self.all_in.wait()
        until = perf_counter() + self.options.seconds
        if solves:
            user.click("Balance")
        while perf_counter() < until or user.has_job():
            user.wait(pauses.uniform(0, 2 * self.options.pause))
            route, started = pauses.choice(list(PAGES)), perf_counter()
            user.go(route)
            self.times["WebSocket", PAGES[route]].append(perf_counter() - started)
        user.route = "balance"
        user.reload()
        user.close()
        return user.value(FIELD) == self.takt(number) and (not solves or self.solved(user))

    def solved(self, user: SocketUser) -> bool:
        data = self.store.own(user.key, "working", user.query.removeprefix("w="))
        result = from_bytes(data or b"", trusted=True).current_result("parallel")
        return result is not None and result.layout is not None

    def time_browser(self, user: User, title: str) -> None:
        started = perf_counter()
        user.menu(title).click()
        user.main.get_by_role("heading", name=title, exact=True).wait_for()
        user.page.wait_for_function("isDrawn()")
        self.times["Browser", title].append(perf_counter() - started)
        user.check()


def run(trial: Trial, browsers: list[User]) -> bool:
    """Print the figures, and return whether all went well."""
    options, sockets = trial.options, trial.options.sessions - len(browsers)
    for number, user in enumerate(browsers, sockets):
        user.fill(FIELD, trial.takt(number))
        for title in PAGES.values():  # A browser fetches each page's scripts once.
            user.go(title)
    before, started = trial.memory(), perf_counter()
    with ThreadPoolExecutor(sockets) as threads:
        visits = [threads.submit(trial.over_socket, number) for number in range(sockets)]
        trial.all_in.wait()
        arrival, connected = perf_counter() - started, trial.memory()
        while not all(visit.done() for visit in visits):
            for title in PAGES.values():
                sleep(options.pause)
                for user in browsers:
                    trial.time_browser(user, title)
                trial.memory()
    errors = [repr(visit.exception()) for visit in visits if visit.exception()]
    errors += ["A traceback in the server's log"] * trial.server.log.read_text().count("Traceback")
    lost = sum(not visit.exception() and not visit.result() for visit in visits)
    for number, user in enumerate(browsers, sockets):
        user.open(user.page.url)
        shown = user.main.get_by_role("spinbutton", name=FIELD).input_value()
        lost += float(shown) != trial.takt(number)
    _print_times(trial.times)
    print(f"\n{options.sessions} sessions, {options.solving} solving.", end=" ")
    print(f"{sockets} arriving at once had opened the link and made a change in {arrival:.0f} s.")
    print(f"Memory: {before:.0f} MB before, {connected:.0f} MB with all connected,", end=" ")
    print(f"{trial.peak_memory:.0f} MB at most. Errors: {len(errors)}. Lost work: {lost}.")
    print(*errors, sep="\n", end="", file=sys.stderr)
    return not errors and not lost


def _print_times(times: dict[tuple[str, str], list[float]]) -> None:
    print("| Client | Page | Views | Median (s) | 95% (s) | Worst (s) |\n|---|---|---|---|---|---|")
    for (client, page), seconds in sorted(times.items()):
        most = sorted(seconds)[int(0.95 * len(seconds))]
        figures = " | ".join(f"{value:.2f}" for value in (median(seconds), most, max(seconds)))
        print(f"| {client} | {page} | {len(seconds)} | {figures} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=50)
    parser.add_argument("--solving", type=int, default=10)
    parser.add_argument("--browsers", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=90, help="of changing pages")
    parser.add_argument("--pause", type=float, default=15, help="mean seconds between pages")
    parser.add_argument("--time-limit", type=float, default=10, help="of each solve")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        trial, browser = Trial(server, options), launch(playwright)
        address = f"{server.url}/balance?{trial.query}"
        is_sound = run(trial, [User(browser, address) for _ in range(options.browsers)])
    sys.exit(not is_sound)


if __name__ == "__main__":
    main()
