"""A search that is stopped says so, and outlives a change of page."""

from playwright.sync_api import expect

from tests.browser.board import Board, endless_search, link_to_board


def test_stop_keeps_the_best_so_far_and_the_run_outlives_a_change_of_page(server, visit):
    user = visit(link_to_board(server, endless_search()))
    user.click("Balance")
    user.sees("Best cost so far")
    user.go("Scenarios")
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("Balancing")
    user.go("Balance")
    user.click("Stop")
    user.wait_for_jobs()
    user.sees("Best so far: ")
    user.sees("This run was stopped early")
    expect(user.button("Search longer")).to_be_visible()
    expect(Board(user).rules).to_have_text("Keeps every rule")
