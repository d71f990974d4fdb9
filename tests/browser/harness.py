"""A real dashboard server, and a user of it in Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import Browser, Locator, Route, expect

from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios import tokens
from mmal_core.scenarios.files import work_to_bytes
from mmal_core.scenarios.links import INLINE
from mmal_core.scenarios.scenario import Scenario
from mmal_core.scenarios.work import Work

PATIENCE = 180  # Seconds. A first solve may have to compile, on a slow machine.

_OUTSIDE = re.compile(r"^https?://(?!(localhost|127\.0\.0\.1)[:/])")
_IDLE_SCRIPT = Path(__file__).with_name("idle.js")

expect.set_options(timeout=PATIENCE * 1000)


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Server:
    """The dashboard on a free port of localhost, keeping its data in `folder`."""

    def __init__(self, folder: Path, **environment: str) -> None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://localhost:{self.port}"
        self.folder = folder
        self.log = folder / "server.log"
        inherited = {key: value for key, value in os.environ.items() if key[:5] != "MMAL_"}
        self._environment = {**inherited, "MMAL_DATA_DIR": str(folder / "data"), **environment}

    def __enter__(self) -> "Server":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Return once the port is open. No page has run by then, so the server is cold."""
        command = [sys.executable, "-m", "streamlit", "run", str(APP_SCRIPT)]
        command += [f"--server.port={self.port}", "--server.headless=true"]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                command, cwd=self.folder, env=self._environment, stdout=log, stderr=log
            )
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("localhost", self.port), timeout=1).close()
            except OSError:
                time.sleep(0.1)
            else:
                return
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def restart(self) -> None:
        """Start cold again, on the same port and data."""
        self.stop()
        self.start()


class User:
    """One person with a browser of their own. `page` is Playwright's; `main` is the page's body.

    Requests that would leave localhost are blocked, and `check` fails on them.
    """

    def __init__(self, browser: Browser, url: str) -> None:
        self.outside_requests: list[str] = []
        self.context = browser.new_context(
            viewport={"width": 1400, "height": 1000}, reduced_motion="reduce"
        )
        self.context.set_default_timeout(PATIENCE * 1000)
        self.context.route(_OUTSIDE, self._block)
        self.context.add_init_script(path=_IDLE_SCRIPT)
        self.page = self.context.new_page()
        self.main = self.page.get_by_test_id("stMain")
        self.open(url)

    def open(self, url: str) -> None:
        self.page.goto(url)
        self.settle()

    def settle(self) -> None:
        """Wait until the page has stopped running, and see that it did not fail."""
        self.page.wait_for_timeout(300)  # The browser asks for a run a moment after the click.
        self.wait_until_idle()
        self.check()

    def wait_until_idle(self) -> None:
        self.page.wait_for_function("isIdle()")

    def check(self) -> None:
        assert not self.outside_requests, f"Requests left localhost: {self.outside_requests}"
        exceptions = self.page.get_by_test_id("stException").all_inner_texts()
        assert not exceptions, f"The page shows an exception: {exceptions}"

    def menu(self, title: str) -> Locator:
        return self.page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True)

    def go(self, title: str) -> None:
        """Change page by the menu, which keeps the session."""
        self.menu(title).click()
        expect(self.page).to_have_title(f"{title} · MMAL")
        self.settle()

    def button(self, name: str) -> Locator:
        """The first button with this label, whatever its icon."""
        label = self.page.get_by_text(name, exact=True)
        return self.page.locator("button:visible", has=label).first

    def click(self, name: str) -> None:
        self.button(name).click()
        self.settle()

    def fill(self, label: str, value: object) -> None:
        field = self.page.locator("input:visible").and_(self.page.get_by_label(label)).first
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def choose(self, label: str, option: str) -> None:
        """Pick from a drop-down list."""
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def upload(self, *paths: Path) -> None:
        self.main.locator("input[type=file]").first.set_input_files(paths)
        self.settle()

    def download(self, name: str) -> bytes:
        with self.page.expect_download() as download:
            self.click(name)
        return Path(download.value.path()).read_bytes()

    def sees(self, text: str | re.Pattern[str]) -> None:
        """Wait for a text or a pattern to show in the page's body."""
        expect(self.main).to_contain_text(text, use_inner_text=True)

    def wait_for_jobs(self) -> None:
        expect(self.main.locator("[class*=st-key-jobs-stop]")).to_have_count(0)
        self.settle()

    def metric(self, label: str) -> Locator:
        """The value of the first indicator with this label, as a locator for `expect`."""
        named = self.page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
        metrics = self.main.get_by_test_id("stMetric").filter(has=named)
        return metrics.first.get_by_test_id("stMetricValue")

    def _block(self, route: Route) -> None:
        self.outside_requests.append(route.request.url)
        route.abort()


def link_to(server: Server, route: str, scenario: Scenario) -> str:
    """An address that opens the scenario on that page: a short cut past the Data page."""
    token = tokens.pack(work_to_bytes(Work(scenario)))
    return f"{server.url}/{route}?{INLINE}={token}"
