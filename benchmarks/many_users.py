"""How fast pages respond while many browser users solve at once on one server.

Each user opens the 60-task sample and starts a solve. While those run or queue, the users take
turns to change page. A response is the time from the click until the new page has finished
running. The browsers share the machine with the server, so their drawing is included.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser, sync_playwright

from mmal_core import Settings, solve
from mmal_core.io.samples import load_sample
from mmal_core.scenarios.scenario import Scenario
from tests.browser.harness import Server, User, find_chromium, link_to

PAGES = ("Precedence", "Compare", "Solve")


def busy_scenario() -> Scenario:
    """A line with results to draw, and settings that keep solving until the users leave."""
    line = load_sample("bicycles")
    results = [
        solve(line, Settings(strategy=s, time_limit=1)) for s in ("non-parallel", "parallel")
    ]
    return Scenario(line, Settings(solver="search", time_limit=3600)).with_results(*results)


def response(user: User, title: str) -> float:
    started = perf_counter()
    user.menu(title).click()
    user.main.get_by_role("heading", name=title, exact=True).wait_for()
    user.page.wait_for_function("isDrawn()")
    return perf_counter() - started


def measure(browser: Browser, server: Server, count: int) -> None:
    address = link_to(server, "solve", busy_scenario())
    users = [User(browser, address) for _ in range(count)]
    for user in users:
        for title in PAGES:  # The browser fetches each page's scripts once.
            user.go(title)
    report("Nobody solving", users)
    for user in users:
        user.click("Solve")
    users[0].sees("Best cost so far")
    report(f"{count} solving", users)


def report(situation: str, users: list[User]) -> None:
    for title in PAGES:
        seconds = [response(user, title) for user in users]
        print(f"| {situation} | {title} | {median(seconds):.2f} | {max(seconds):.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=10)
    count = parser.parse_args().users
    print("| Load | Page | Median (s) | Worst (s) |\n|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        measure(playwright.chromium.launch(executable_path=find_chromium()), server, count)


if __name__ == "__main__":
    main()
