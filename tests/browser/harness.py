"""A real dashboard server, and a user of it in Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, Playwright, Request, ViewportSize, expect

from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios import links
from mmal_core.scenarios.links import INLINE
from mmal_core.workspace.storing import to_bytes
from mmal_core.workspace.value import Workspace

PATIENCE = 180  # Seconds. A first solve may have to compile, on a slow machine.
FAILURE = "[data-testid=stException], .st-key-shell-failure"

_OUTSIDE = re.compile(r"^https?://(?!(localhost|127\.0\.0\.1)[:/])")
_IDLE_SCRIPT = Path(__file__).with_name("idle.js")
# The browser asks for a run a moment after a click. On a busy machine only the page's own timer is
# sure to ring after that.
_A_MOMENT = "new Promise((done) => setTimeout(done, 300, true))"
_STOP = "[class*=st-key-jobs-stop]"
_VIEWPORT: ViewportSize = {"width": 1400, "height": 1000}
_FLAGS = [
    # Playwright's own way to block requests would turn the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    "--disable-gpu",
    # A page lives for seconds, so V8 should compile its scripts once, and not optimise them.
    "--js-flags=--no-enable-lazy-source-positions --no-flush-bytecode --no-maglev"
    " --max-optimized-bytecode-size=0 --min-semi-space-size=32",
]

expect.set_options(timeout=PATIENCE * 1000)


def find_chromium() -> str | None:
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    """A Chromium that reaches only localhost, and takes as little processor time as it can."""
    return playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)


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

    `check` fails on requests that would leave localhost. `page` may be one that another user has
    left, which has Streamlit's scripts compiled and so opens three times as fast.
    """

    def __init__(self, browser: Browser, url: str, page: Page | None = None) -> None:
        self.outside_requests: list[str] = []
        self.page = page or new_page(browser)
        self.context = self.page.context
        self.context.on("request", self._note)
        self.main = self.page.get_by_test_id("stMain")
        self.open(url)

    def leave(self) -> Page:
        """End the session, and return the page as a new user would find it."""
        self.context.remove_listener("request", self._note)
        for other in self.context.pages:
            if other is not self.page:
                other.close()
        self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.goto("about:blank")
        self.page.set_viewport_size(_VIEWPORT)
        self.page.emulate_media(media="null")
        self.context.clear_cookies()
        self.context.clear_permissions()
        return self.page

    def open(self, url: str) -> None:
        self.page.goto(url)
        self.settle()

    def settle(self) -> None:
        """Wait until the page has stopped running, and see that it did not fail."""
        self.page.wait_for_function(_A_MOMENT)
        self.wait_until_idle()
        self.check()

    def wait_until_idle(self) -> None:
        self.page.wait_for_function("isIdle()", polling=50)

    def check(self) -> None:
        assert not self.outside_requests, f"Requests left localhost: {self.outside_requests}"
        failures = self.page.locator(FAILURE).all_inner_texts()
        assert not failures, f"The page failed, and server.log has the traceback: {failures}"

    def key(self) -> str:
        """The secret that the user's saved work belongs to."""
        return next(c["value"] for c in self.context.cookies() if c["name"] == "mmal_key")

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
        """A job may show only after the wait has begun, so look again once the page has settled."""
        while True:
            expect(self.page.locator(_STOP)).to_have_count(0)
            self.settle()
            if self.page.evaluate(f"isIdle() && !document.querySelector('{_STOP}')"):
                return

    def metric(self, label: str) -> Locator:
        """The value of the first indicator with this label, as a locator for `expect`."""
        named = self.page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
        metrics = self.main.get_by_test_id("stMetric").filter(has=named)
        return metrics.first.get_by_test_id("stMetricValue")

    def _note(self, request: Request) -> None:
        if _OUTSIDE.match(request.url):
            self.outside_requests.append(request.url)


def new_page(browser: Browser, **options: Any) -> Page:
    context = browser.new_context(viewport=_VIEWPORT, reduced_motion="reduce", **options)
    context.set_default_timeout(PATIENCE * 1000)
    context.add_init_script(path=_IDLE_SCRIPT)
    return context.new_page()


def link_to(server: Server, route: str, workspace: Workspace) -> str:
    """An address that opens the workspace on that page: a short cut past the Data page."""
    token = links.pack(to_bytes(workspace))
    return f"{server.url}/{route}?{INLINE}={token}"
