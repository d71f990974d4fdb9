"""Links, reloads and named scenarios, as two people see them."""

import os
import re

import pytest
from mmal_core.scenarios.scenario import Scenario, Work
from playwright.sync_api import expect

from mmal_core.io.generator import generate
from mmal_core.resources import ROOT
from mmal_core.scenarios import scenario_from_bytes
from mmal_core.scenarios.links import make_link
from mmal_core.scenarios.store import Store
from tests.browser.harness import Server
from tests.browser.sharing import reload, share, tables
from tests.lines import paper_example
from tests.scenarios.examples import plainly_solved

LARGE = plainly_solved(generate(60, 3, seed=1))


def link_to(scenario, server, route):
    """Someone else's link, as a quick way to hand a user a line."""
    store = Store(server.folder / "data" / "scenarios.sqlite")
    return make_link(Work(scenario), f"{server.url}/{route}", store, lambda: "someone").url


def cycle_time(user):
    return user.main.get_by_role("spinbutton", name="Cycle time")


def layout_shown(user):
    """The Solve page's indicators, its cost line with the solving time, and the assignment."""
    figures = user.main.get_by_test_id("stMetricValue").all_inner_texts()
    cost_line = user.main.get_by_text("= equipment").inner_text()
    return figures, cost_line, user.download("CSV")


@pytest.mark.parametrize("size", ["small", "large"])
def test_a_link_is_the_first_request_after_a_restart(size, cold_server, visit):
    scenario = Scenario(paper_example()) if size == "small" else LARGE
    sender = visit(link_to(scenario, cold_server, "solve"))
    sender.fill("Cycle time", 10)
    sender.fill("Time limit", 1)
    sender.click("Solve")
    sender.wait_for_jobs()
    shown = layout_shown(sender)
    url = share(sender)
    expect(sender.page.get_by_role("dialog")).to_contain_text("works only on this computer")
    assert len(url) < 2000 and f"/solve?{'s' if size == 'small' else 'id'}=" in url
    sender.context.close()

    cold_server.restart()
    recipient = visit(url)
    assert layout_shown(recipient) == shown
    expect(cycle_time(recipient)).to_have_value("10")
    expect(recipient.main.get_by_role("spinbutton", name="Time limit")).to_have_value("1")
    recipient.sees("The sender's word, not checked here")
    assert "Proved best" not in recipient.main.inner_text()

    recipient.fill("Cycle time", 12)
    recipient.open(url)
    expect(cycle_time(recipient)).to_have_value("10")


def test_a_link_starts_no_solve(server, visit):
    user = visit(link_to(Scenario(paper_example()), server, ""))
    user.sees("Compare with and without parallel tasks")
    user.go("Solve")
    reload(user)
    user.sees("There is no parallel layout yet")


def test_reloads_and_restarts_keep_each_tabs_own_work(cold_server, visit):
    user = visit(f"{cold_server.url}/compare")
    user.fill("Cycle time", 11)
    user.click("Compare")
    user.go("Solve")  # The job's result arrives on another page.
    user.sees("Proved best")
    expect(user.main).not_to_contain_text("Out of date")
    user.settle()
    shown = layout_shown(user)

    other_tab = user.context.new_page()
    other_tab.goto(user.page.url)
    field = other_tab.get_by_role("spinbutton", name="Cycle time")
    expect(field).to_have_value("11")
    field.fill("12")
    field.press("Enter")
    expect(other_tab).not_to_have_url(user.page.url)
    other_tab.close()

    reload(user)
    assert layout_shown(user) == shown
    cold_server.restart()
    reload(user)
    user.sees("Proved best")
    assert layout_shown(user) == shown
    expect(cycle_time(user)).to_have_value("11")

    address = user.page.url
    user.open(f"{cold_server.url}/solve")  # A new visit continues what was changed last.
    expect(cycle_time(user)).to_have_value("12")
    user.go("Scenarios")
    user.main.get_by_text("Work from other tabs and earlier visits").click()
    user.click("Continue")
    user.go("Solve")
    expect(cycle_time(user)).to_have_value("11")
    visit(address).sees("ask them to press Share")


def test_only_its_creator_deletes_a_stored_link(server, visit):
    sender = visit(link_to(LARGE, server, "compare"))
    store = Store(server.folder / "data" / "scenarios.sqlite")
    sender.click("Share")
    expect(sender.button("Create link")).to_be_visible()
    assert store.listed(sender.key(), "shared") == []
    reload(sender)
    url = share(sender)
    dialog = sender.page.get_by_role("dialog")
    expect(dialog).to_contain_text("anyone who gets the link and can reach this server")
    assert scenario_from_bytes(sender.download("Download scenario file")).instance == LARGE.instance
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
    sender = visit(link_to(LARGE, server, "compare"))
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
    good = link_to(Scenario(paper_example()), server, "compare")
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
    user.sees("Duplicate task")


def test_a_failing_store_leaves_small_links_and_the_file(tmp_path, visit):
    (tmp_path / "data").touch()
    with Server(tmp_path, MMAL_BASE_URL="https://mmal.example.com/lines/") as server:
        user = visit(f"{server.url}/solve")
        user.fill("Cycle time", 10)
        user.sees("A reload would lose your work")
        assert share(user).startswith("https://mmal.example.com/lines/solve?s=")
        expect(user.page.get_by_role("dialog")).not_to_contain_text("localhost")
        saved = scenario_from_bytes(user.download("Download scenario file"))
        assert saved.instance.cycle_time == 10


def test_named_scenarios_are_compared_kept_and_shared_by_choice(server, visit):
    user = visit(f"{server.url}/scenarios")
    user.fill("Name for your current work", "**Today** <b>")
    user.fill("Name for your current work", "Secret")
    user.main.get_by_label(re.compile("Remove Secret")).click()
    user.go("Solve")
    user.fill("Cycle time", 12)
    user.go("Scenarios")
    user.click("Solve now")
    user.wait_for_jobs()
    user.sees("From **Today** <b> to Current work")
    _, inputs, moves = shown = tables(user)
    assert inputs == [["Cycle time", "9", "12"]] and moves

    reload(user)
    assert tables(user) == shown
    user.sees("2 scenarios")
    recipient = visit(share(user))
    recipient.sees("1 scenario")
    assert tables(recipient)[1:] == [inputs, moves]


_PROVIDER = """
import streamlit as st

def login():  # Like the real one, it ends on the first page, without the query.
    st.user = {"is_logged_in": True, "email": "one@plant.example"}
    st.html("<script>location.assign('/')</script>", unsafe_allow_javascript=True)

st.login = login
"""


def test_a_link_outlasts_signing_in(tmp_path, visit):
    (tmp_path / "sitecustomize.py").write_text(_PROVIDER)
    path = os.pathsep.join([str(tmp_path), str(ROOT)])
    with Server(tmp_path, MMAL_SIGN_IN="@plant.example", PYTHONPATH=path) as server:
        user = visit(link_to(Scenario(paper_example().with_line(cycle_time=13)), server, "compare"))
        user.sees("Sign in to use this dashboard")
        user.main.get_by_role("button", name="Sign in").click()
        expect(cycle_time(user)).to_have_value("13")
        user.settle()


def test_the_scenario_file_uploads_again(server, visit, tmp_path):
    sender = visit(link_to(LARGE, server, "solve"))
    shown = layout_shown(sender)
    sender.click("Share")
    (file := tmp_path / "line.mmal").write_bytes(sender.download("Download scenario file"))
    recipient = visit(f"{server.url}/data")
    recipient.upload(file)
    recipient.go("Solve")
    assert layout_shown(recipient) == shown
