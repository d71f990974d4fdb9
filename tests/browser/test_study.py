from playwright.sync_api import expect

from mmal_core.io import write_instance
from tests.lines import paper_example


def test_a_study_survives_a_reload_and_is_private(server, visit):
    def choose_a_small_study(user):
        user.fill("Lines per class", 1)
        user.click("Auto")
        user.click("Settings")
        user.fill("Seconds per run", 0.2)
        user.page.keyboard.press("Escape")

    owner = visit(f"{server.url}/study")
    choose_a_small_study(owner)
    owner.click("Run the study")
    owner.sees("36 of 36 runs on 9 generated lines")
    owner.sees("ISA beats SA")
    expect(owner.main.locator(".js-plotly-plot")).to_have_count(3)
    assert len(owner.download("All runs (CSV)").splitlines()) == 37

    owner.open(owner.page.url)
    owner.sees("All runs are saved")

    other = visit(f"{server.url}/study")
    choose_a_small_study(other)
    other.sees("36 runs to make")


def test_a_study_of_the_users_own_files(server, visit, tmp_path):
    good, bad = tmp_path / "__line__.zip", tmp_path / "notes.csv"
    write_instance(paper_example().with_line(cycle_time=None), good)
    bad.write_text("nothing here")
    user = visit(f"{server.url}/study")
    user.click("My own files")
    user.upload(good, bad)
    user.sees("'notes.csv' is left out")
    user.sees("A file that has no takt is left out")
    user.main.get_by_text("Where no takt is typed").click()
    user.sees("1 line: __line__.zip")
    user.fill("Takt of", 9)
    user.click("Run the study")
    user.sees("The mean went from 105 to 74")
