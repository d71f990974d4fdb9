"""Follow the tutorial in Chromium, and take its pictures and the README's.

python -m benchmarks.screenshots
"""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.pictures import IMAGES
from tests.browser.harness import Server, User, find_chromium


def shoot(user: User, name: str) -> None:
    user.page.mouse.move(1365, 1)
    user.main.evaluate("main => main.scrollTo(0, 0)")
    user.wait_for_jobs()
    user.page.wait_for_timeout(1500)  # Charts draw a moment after their page.
    user.page.screenshot(path=IMAGES / f"{name}.png")


def follow_the_tutorial(user: User) -> None:
    user.page.set_viewport_size({"width": 1366, "height": 768})
    user.upload(IMAGES.parent / "gearbox.xlsx")
    user.fill("Takt", 60)
    shoot(user, "tutorial-data")
    open_tab(user, "Line and products")
    user.fill("Cost of a station", 40_000)
    user.fill("Price of uneven loads", 200)
    run(user, "Compare", "Compare")
    shoot(user, "tutorial-compare")
    user.go("Data")
    open_tab(user, "Precedence graph")
    shoot(user, "tutorial-precedence")
    run(user, "What if", "Find out")
    shoot(user, "tutorial-what-if")
    open_sample(user, "Pump line")
    run(user, "Balance", "Balance")
    shoot(user, "balance")
    open_sample(user, "Mower line")
    run(user, "Sequence", "Design, then find the sequence")
    shoot(user, "tutorial-sequence")
    open_sample(user, "Two-sided quad bike line")
    run(user, "Balance", "Balance")
    shoot(user, "tutorial-sides")
    open_sample(user, "Kettle cell")
    run(user, "Balance", "Balance")
    user.go("Output")
    shoot(user, "tutorial-output")


def run(user: User, page: str, button: str) -> None:
    user.go(page)
    user.click(button)
    user.wait_for_jobs()


def open_tab(user: User, name: str) -> None:
    user.main.get_by_role("tab", name=name).click()
    user.settle()


def open_sample(user: User, title: str) -> None:
    user.go("Data")
    user.main.get_by_text("Add a file, or load another line").click()
    open_tab(user, "Samples")
    user.choose("Sample", title)
    user.click("Open the sample")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium())
        follow_the_tutorial(User(browser, server.url))


if __name__ == "__main__":
    main()
