"""A new user's way from the first page to a shared answer, by what the pages themselves offer."""

import re

from playwright.sync_api import expect

from tests.browser.sharing import reload, share, tables


def figures(user):
    """The answer's table, but for the statuses: a recipient is shown no proof."""
    return [row for row in tables(user)[0] if "status" not in row[0]]


def test_what_if_volume_rises_15_percent(server, visit):
    user = visit(server.url)
    user.main.get_by_role("link", name="What if volume changes?").click()
    expect(user.main.get_by_role("spinbutton", name="Change in volume")).to_have_value("15")
    user.click("Find out")
    answer = re.compile(r"\+15% volume.*7 stations|7 stations.*\+15% volume")
    user.sees(answer)
    user.settle()
    shown = figures(user)
    assert shown[0][:3] == ["Cycle time", "9", "7.83"]

    recipient = visit(share(user))
    recipient.sees(answer)
    assert figures(recipient) == shown
    reload(user)
    assert figures(user) == shown
