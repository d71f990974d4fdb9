import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import Server, User, find_chromium


@pytest.fixture(scope="session")
def chromium():
    if path := find_chromium():
        return path
    reason = "Browser tests need chromium, chromium-browser or google-chrome on PATH."
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="module")  # Playwright's event loop must not stay around for other tests.
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    """A server that tests share."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def cold_server(chromium, tmp_path):
    """A server of the test's own, which has had no request."""
    with Server(tmp_path) as running:
        yield running


@pytest.fixture
def visit(browser):
    """`visit(url)` is a new `User` at that address, who is checked again when the test ends."""
    users = []

    def new_user(url):
        users.append(User(browser, url))
        return users[-1]

    yield new_user
    try:
        for user in users:
            if not user.page.is_closed():
                user.check()
    finally:
        for context in browser.contexts:
            context.close()
