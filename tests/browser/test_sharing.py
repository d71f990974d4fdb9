"""Links, reloads and named scenarios, as two people see them."""

import os
import re
from dataclasses import replace

from playwright.sync_api import expect

from mmal_core import Settings
from mmal_core.io.generator import generate
from mmal_core.scenarios.store import Store
from mmal_core.workspace import storing
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import Server, link_to
from tests.browser.sharing import reload, share, tables
from tests.lines import paper_example
from tests.scenarios.examples import plainly_solved, solved_example

LARGE = plainly_solved(generate(60, 3, seed=1))


def stored_link_to(server, route, workspace):
    """Someone else's link."""
    store = Store(server.folder / "data" / "scenarios.sqlite")
    return storing.stored_link_to(workspace, f"{server.url}/{route}", store, "someone")


def takt(user):
    return user.main.get_by_role("spinbutton", name="Takt", exact=True)


def layout_shown(user):
    """The Balance page's cost line with the solving time, and the assignment."""
    return user.main.get_by_text("= equipment").inner_text(), user.download("CSV")


def test_a_stored_link_is_the_first_request_after_a_restart(cold_server, visit):
    work = replace(LARGE, settings=Settings(time_limit=1))
    sender = visit(stored_link_to(cold_server, "balance", work))
    sender.fill("Takt", 10)
    sender.click("Balance")
    sender.wait_for_jobs()
    shown = layout_shown(sender)
    url = share(sender)
    expect(sender.page.get_by_role("dialog")).to_contain_text("works only on this computer")
    assert "/balance?id=" in url
    sender.context.close()

    cold_server.restart()
    recipient = visit(url)
    assert layout_shown(recipient) == shown
    expect(takt(recipient)).to_have_value("10")
    recipient.click("More")
    expect(recipient.page.get_by_role("spinbutton", name="Time limit")).to_have_value("1")
    recipient.page.keyboard.press("Escape")
    recipient.sees("The sender's word, not checked here")
    assert "Proved best" not in recipient.main.inner_text()

    recipient.fill("Takt", 12)
    recipient.open(url)
    expect(takt(recipient)).to_have_value("10")


def test_a_link_starts_no_solve(server, visit):
    user = visit(link_to(server, "compare", workspace_of(paper_example())))
    user.go("Balance")
    reload(user)
    expect(user.button("Balance")).to_be_enabled()
    assert "= equipment" not in user.main.inner_text() and "?s=" in user.page.url


def test_reloads_and_restarts_keep_each_tabs_own_work(cold_server, visit):
    user = visit(link_to(cold_server, "compare", solved_example()))
    user.fill("Takt", 11)
    user.click("Compare")
    user.go("Balance")  # The job's result arrives on another page.
    user.sees("Proved best")
    expect(user.main).not_to_contain_text("Out of date")
    user.settle()
    shown = layout_shown(user)

    other_tab = user.context.new_page()
    other_tab.goto(user.page.url)
    field = other_tab.get_by_role("spinbutton", name="Takt", exact=True)
    expect(field).to_have_value("11")
    field.fill("12")
    field.press("Enter")
    expect(other_tab).not_to_have_url(user.page.url)
    other_tab.close()

    reload(user)
    assert layout_shown(user) == shown
    expect(user.button("Undo")).to_be_enabled()
    cold_server.restart()
    reload(user)
    user.sees("Proved best")
    assert layout_shown(user) == shown
    expect(takt(user)).to_have_value("11")

    address = user.page.url
    user.open(f"{cold_server.url}/balance")  # A new visit continues what was changed last.
    expect(takt(user)).to_have_value("12")
    user.go("Scenarios")
    user.main.get_by_text("Work from other tabs and earlier visits").click()
    user.click("Continue")
    user.go("Balance")
    expect(takt(user)).to_have_value("11")
    visit(address).sees("ask them to press Share")


def test_only_its_creator_deletes_a_stored_link(server, visit):
    sender = visit(stored_link_to(server, "compare", LARGE))
    store = Store(server.folder / "data" / "scenarios.sqlite")
    sender.click("Share")
    expect(sender.button("Create link")).to_be_visible()
    assert store.listed(sender.key(), "shared") == []
    reload(sender)
    url = share(sender)
    dialog = sender.page.get_by_role("dialog")
    expect(dialog).to_contain_text("anyone who gets the link and can reach this server")
    assert storing.from_bytes(sender.download("Download scenario file")).line == LARGE.line
    assert len(store.listed(sender.key(), "shared")) == 1

    recipient = visit(url)
    assert share(recipient) != url
    expect(recipient.page.get_by_role("dialog")).not_to_contain_text("Your other links")

    reload(sender)
    assert share(sender) == url
    sender.click("Delete this link")
    expect(dialog).to_contain_text("The link is deleted")
    recipient.open(url)
    recipient.sees("It was deleted")


def test_a_full_quota_lists_the_links_that_could_make_room(server, visit):
    sender = visit(stored_link_to(server, "compare", LARGE))
    store = Store(server.folder / "data" / "scenarios.sqlite")
    store.share(sender.key(), "Old line", os.urandom(19_970_000))
    sender.click("Share")
    sender.click("Create link")
    dialog = sender.page.get_by_role("dialog")
    expect(dialog).to_contain_text("no room for this in your 20 MB")
    expect(dialog.get_by_text("Old line")).to_be_visible()
    sender.click("Delete")
    sender.click("Try again")
    expect(sender.button("Copy link")).to_be_visible()


def test_bad_links_get_a_message_and_no_line(server, visit):
    good = link_to(server, "compare", solved_example())
    user = visit(good[:-40])
    user.sees("This link is cut off")
    for query, message in (
        ("id=" + "0" * 32, "not on this server"),
        ("s=1." + "A" * 10_000, "too large"),
        ("s=2.AAAA", "newer version of MMAL"),
    ):
        user.open(f"{server.url}/compare?{query}")
        user.sees(message)
        assert "Duplicate task" not in user.main.inner_text()
    user.click("Continue without it")
    user.sees("There is no line yet")


def test_a_failing_store_leaves_small_links_and_the_file(tmp_path, visit):
    (tmp_path / "data").touch()
    with Server(tmp_path, MMAL_BASE_URL="https://mmal.example.com/lines/") as server:
        user = visit(link_to(server, "balance", solved_example()))
        user.fill("Takt", 10)
        user.sees("A reload would lose your work")
        assert share(user).startswith("https://mmal.example.com/lines/balance?s=")
        expect(user.page.get_by_role("dialog")).not_to_contain_text("localhost")
        saved = storing.from_bytes(user.download("Download scenario file"))
        assert saved.line.cycle_time == 10


def test_named_scenarios_are_compared_kept_and_shared_by_choice(server, visit):
    user = visit(link_to(server, "scenarios", solved_example()))
    user.fill("Name for your current work", "**Today** <b>")
    user.fill("Name for your current work", "Secret")
    user.main.get_by_label(re.compile("Remove Secret")).click()
    user.go("Balance")
    user.fill("Takt", 12)
    user.click("Balance")
    user.wait_for_jobs()
    user.go("Scenarios")
    user.sees("From **Today** <b> to Current work")
    *_, inputs, moves = shown = tables(user)
    assert inputs == [["Takt", "9", "12"]] and moves

    reload(user)
    assert tables(user) == shown
    expect(user.main).to_contain_text("2 scenarios")
    recipient = visit(share(user))
    expect(recipient.main).to_contain_text("1 scenario")
    assert tables(recipient)[-2:] == [inputs, moves]


def test_the_scenario_file_uploads_again(server, visit, tmp_path):
    sender = visit(stored_link_to(server, "balance", LARGE))
    shown = layout_shown(sender)
    sender.click("Share")
    (file := tmp_path / "line.mmal").write_bytes(sender.download("Download scenario file"))
    recipient = visit(f"{server.url}/data")
    recipient.upload(file)
    recipient.go("Balance")
    assert layout_shown(recipient) == shown
