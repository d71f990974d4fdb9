"""Steps that the tests of links have in common."""


def share(user):
    """Press Share and Copy link, and return the clipboard. The dialog stays open."""
    user.context.grant_permissions(["clipboard-read"])
    user.click("Share")
    user.page.get_by_role("dialog").get_by_text("Who can open it").wait_for()
    if user.button("Create link").is_visible():
        user.click("Create link")
    user.click("Copy link")
    return user.page.evaluate("navigator.clipboard.readText()")


def reload(user):
    user.page.reload()
    user.settle()


def tables(user):
    """The rows of each grid on the page, from the copy that it keeps for screen readers."""
    found = []
    for grid in user.main.get_by_test_id("stDataFrame").all():
        grid.scroll_into_view_if_needed()
        rows = grid.locator("tbody tr")
        rows.first.wait_for(state="attached")
        found.append([row.locator("td").all_text_contents() for row in rows.all()])
    return found
