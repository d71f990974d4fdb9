import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import Server, User, find_chromium, launch


@pytest.fixture(scope="session")
def chromium():
    if path := find_chromium():
        return path
    reason = "Browser tests need chromium, chromium-browser or google-chrome on PATH."
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="module")  # Playwright's event loop must not stay around for other tests.
def browser(chromium):
    with sync_playwright() as playwright:
        yield launch(playwright)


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


@pytest.fixture(scope="module")
def spare_pages(browser):
    return []


@pytest.fixture
def visit(browser, spare_pages):
    """`visit(url)` is a new `User` at that address, who is checked again when the test ends.

    Later tests take over the user's page. Close `user.context` if you add routes or scripts to it.
    """
    users = []

    def new_user(url):
        users.append(User(browser, url, spare_pages.pop() if spare_pages else None))
        return users[-1]

    yield new_user
    try:
        for user in reversed(users):
            if not user.page.is_closed():
                user.check()
                spare_pages.append(user.leave())
    finally:
        for context in set(browser.contexts) - {page.context for page in spare_pages}:
            context.close()
