"""Steps that the tests of links have in common."""

# A grid renews its copy 200 ms after it was last drawn. The page's own timers keep their order
# however busy the machine is, so the wait is made there.
_SETTLED_ROWS = """async (grid) => {
  const read = () => [...grid.querySelectorAll("tbody tr")].map(
    (row) => [...row.cells].map((cell) => cell.textContent));
  for (;;) {
    const before = JSON.stringify(read());
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done, 400)));
    await new Promise((done) => requestIdleCallback(done, { timeout: 2000 }));
    const rows = read();
    if (JSON.stringify(rows) === before) return rows;
  }
}"""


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
        grid.locator("tbody tr").first.wait_for(state="attached")
        found.append(grid.evaluate(_SETTLED_ROWS))
    return found
