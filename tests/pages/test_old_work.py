"""Links and stores of earlier releases open on the pages that have taken over."""

import json
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest

from mmal_core import config
from mmal_core.scenarios import links
from mmal_core.scenarios.store import configured_store, new_secret
from mmal_core.workspace import scenarios
from pages.server import new_location
from pages.shared.navigation import PAGES
from tests.pages.app import do, go, press, text, workspace_in
from tests.results import TABLE_1
from tests.scenarios.examples import FIXTURES

pytestmark = pytest.mark.slow
OWNER = "1" * 32  # The key that the fixtures' entries belong to.
# On the paper's example as today's line: two moves by hand, two locks and a proposal.
TWO_TABS = Path(__file__).with_name("fixtures") / "rebalance-version-1-links.json"


def use_store(name):
    """Returns the id of an entry of each kind."""
    shutil.copy(FIXTURES / name, config.store_file())
    with closing(sqlite3.connect(config.store_file())) as file, file:
        file.execute("UPDATE mmal_scenarios SET used_at = ?", [time.time()])
        return dict(file.execute("SELECT kind, id FROM mmal_scenarios"))


def shown(app):
    fields = (*app.number_input, *app.slider, *app.selectbox)
    tables = (table.value.to_csv() for table in app.dataframe)
    return " ".join([text(app), *(f"{each.label}: {each.value}" for each in fields), *tables])


@pytest.mark.parametrize(
    ("version", "page", "route", "expected"),
    [
        (1, "overview", "compare", "619.23"),
        (1, "data", "data", "Takt: 45.0"),
        (1, "precedence", "data", "Product: Stool"),
        (1, "solve", "balance", "619.23"),
        (1, "compare", "compare", "719.23"),
        (1, "volume", "what_if", "from 52 to 45.21"),
        (1, "sweep", "what_if", "From: 36.0 To: 63.0"),
        (1, "stress", "what_if", "stray by: 35"),
        (1, "rebalance", "balance", "Chair needs 50 at station 5"),
        (1, "scenarios", "scenarios", "From chairs at cycle time 52 to Faster"),
        (2, "overview", "compare", "416.92"),
        (2, "precedence", "data", "Product: Stool"),
        (2, "solve", "balance", "576.92"),  # A run that was weaker than the result in hand.
        (2, "sequence", "sequence", "Your sequence"),
        (2, "volume", "what_if", "from 52 to 45.21"),
        (2, "sweep", "what_if", "From: 42.0 To: 69.0"),
        (2, "stress", "what_if", "stray by: 35"),
        (2, "rebalance", "balance", "2 moves for +20% volume"),
        (2, "scenarios", "scenarios", "From chairs at cycle time 52 to Faster"),
    ],
)
def test_a_link_to_each_old_page_shows_what_it_did(version, page, route, expected, visit):
    url = json.loads((FIXTURES / f"dashboard-{version}-links.json").read_text())[page]
    old = urlsplit(url)
    new = urlsplit(urljoin(url, new_location(old.path, old.query) or url))
    assert new.path == f"/{route}"
    assert expected in shown(visit(route, **dict(parse_qsl(new.query))))


@pytest.mark.parametrize("version", [1, 2])
def test_a_store_opens_on_every_page_and_its_scenarios_keep_their_order(version, visit):
    use_store(f"dashboard-{version}.sqlite")
    app = visit(key=OWNER)
    for route in PAGES:
        assert workspace_in(go(app, route)).locked == {"7", "8"}
    do(app, scenarios.rename, "chairs at cycle time 52", "First")
    do(app, scenarios.keep, "Last")
    work = workspace_in(
        visit(key=OWNER, s=links.pack((FIXTURES / "dashboard-1.mmal").read_bytes()))
    )
    assert scenarios.names(work) == ["First", "Alternative", "Faster", "Last"]
    assert all(each.workspace.shown.status == "optimal" for each in work.scenarios[:3])


def test_the_two_tabs_of_version_1_both_last(visit):
    tokens = json.loads(TWO_TABS.read_text())
    by_hand = workspace_in(visit("balance", s=tokens["hand"]))
    assert len(by_hand.locked) == 2 and by_hand.today.layout == TABLE_1 != by_hand.layout
    app = visit("balance", s=tokens["proposal"])
    proposal = workspace_in(app)
    assert proposal.layout == proposal.current_result().layout and not proposal.locked
    assert proposal.scenario("Moved by hand").workspace.board == by_hand.board
    assert press(app, "Undo").board == by_hand.board


@pytest.mark.parametrize("way", ["cookie", "address", "stored link", "link", "file"])
def test_version_1_work_without_prices_opens_at_the_cost_that_it_had(way, visit):
    """The released version made this store. Its result costs 506.67, with duplicates free."""
    ids = use_store("version-1-unpriced.sqlite")
    data = configured_store().shared(ids["shared"])
    query = {
        "address": {"w": ids["working"]},
        "stored link": {"id": ids["shared"]},
        "link": {"s": links.pack(data)},
    }.get(way, {})
    app = visit("data", key=OWNER if way in ("cookie", "address") else new_secret(), **query)
    if way == "file":
        app.file_uploader[0].set_value([("line.mmal", data, "application/octet-stream")]).run()
    result = workspace_in(go(app, "compare")).current_result("parallel")
    assert result.cost == pytest.approx(506.67, abs=0.01)
