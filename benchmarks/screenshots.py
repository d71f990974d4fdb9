"""Follow the tutorial in Chromium, and take its pictures and the README's.

python -m benchmarks.screenshots
"""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.pictures import IMAGES
from tests.browser.harness import Server, User, find_chromium


def shoot(user: User, name: str, height: int) -> None:
    user.page.set_viewport_size({"width": 1366, "height": height})
    user.page.mouse.move(1365, 1)
    user.main.evaluate("main => main.scrollTo(0, 0)")
    user.page.wait_for_timeout(2500)  # Charts redraw after a resize.
    user.wait_for_jobs()
    user.page.screenshot(path=IMAGES / f"{name}.png")


def follow_the_tutorial(user: User) -> None:
    shoot(user, "overview", 1060)
    user.go("Data")
    user.upload(IMAGES.parent / "gearbox.xlsx")
    user.fill("Cycle time", 60)
    user.fill("Cost of a station", 40_000)
    user.fill("Price of uneven loads", 200)
    shoot(user, "tutorial-data", 1240)
    user.go("Compare")
    user.click("Compare")
    user.wait_for_jobs()
    shoot(user, "tutorial-compare", 1110)
    user.go("Precedence")
    shoot(user, "tutorial-precedence", 800)
    user.go("Volume and sweeps")
    user.click("Find out")
    user.wait_for_jobs()
    user.click("Share")
    shoot(user, "tutorial-share", 768)
    user.page.keyboard.press("Escape")
    user.go("Data")
    user.main.get_by_text("Add a file, or load another line").click()
    open_sample(user, "Pump line")
    user.go("Rebalance")
    user.click("Propose a rebalancing")
    user.wait_for_jobs()
    shoot(user, "tutorial-rebalance", 768)
    user.go("Data")
    open_sample(user, "Mower line")
    user.go("Launch sequence")
    user.click("Design, then find the order")
    user.wait_for_jobs()
    shoot(user, "tutorial-sequence", 768)


def open_sample(user: User, title: str) -> None:
    user.main.get_by_role("tab", name="Samples").click()
    user.main.get_by_role("button", name=title).click()
    user.settle()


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
