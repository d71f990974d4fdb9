import json
from dataclasses import replace

import pytest

from mmal_core import InputError
from mmal_core.io.generator import generate
from mmal_core.model.result import TracePoint
from mmal_core.scenarios import links
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.links import is_local, stored_id
from mmal_core.scenarios.store import Store
from mmal_core.wording import duration
from mmal_core.workspace import actions, scenarios, storing
from mmal_core.workspace.storing import from_link, without_claims
from mmal_core.workspace.value import View
from tests.scenarios.examples import (
    FIXTURES,
    TABLE_4,
    every_feature,
    every_version_2_feature,
    every_version_3_feature,
    every_version_4_feature,
    linked,
    plainly_solved,
    result_for,
    solved_example,
)

PAGE = "https://mmal.example.com/planning/compare"


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store.sqlite")


@pytest.fixture
def no_store(tmp_path):
    (tmp_path / "file").touch()
    return Store(tmp_path / "file" / "store.sqlite")


def link_to(work, store):
    inside = storing.link_with_data_inside(work, PAGE)
    return inside or storing.stored_link_to(work, PAGE, store, "key")


@pytest.mark.parametrize("work", [solved_example(), every_feature()], ids=["paper", "all"])
def test_small_work_travels_in_the_link(work, no_store):
    link = link_to(work, no_store)
    assert link.startswith(f"{PAGE}?s=1.") and len(link) < 2000
    assert linked(link, no_store) == without_claims(work)


@pytest.mark.parametrize(
    ("version", "work"),
    [
        (1, every_feature),
        (2, every_version_2_feature),
        (3, every_version_3_feature),
        (4, every_version_4_feature),
    ],
)
def test_a_link_of_each_version_opens(version, work, no_store):
    url = (FIXTURES / f"version-{version}-link.txt").read_text().strip()
    sent = without_claims(work())
    received = tuple(replace(each, is_received=True) for each in sent.scenarios)
    assert linked(url, no_store) == replace(sent, scenarios=received)


@pytest.mark.parametrize("seed", range(5))
def test_a_25_by_3_line_fits_with_both_layouts_and_long_traces(seed, no_store):
    trace = tuple(TracePoint(n / 97, 900 - n / 7, 950 - n / 3) for n in range(500))
    work = plainly_solved(generate(25, 3, seed=seed))
    url = link_to(work.with_each_result(lambda r: replace(r, trace=trace)), no_store)
    assert len(url) < 2000
    for strategy, result in linked(url, no_store).results.items():
        assert result.layout == work.results[strategy].layout
        assert result.trace[-1].cost == trace[-1].cost


@pytest.mark.parametrize("seconds", [0.14503, 0.00496, 0.99996, 1.24997, 1.25004, 119.99996])
def test_sender_and_recipient_read_the_same_solving_time(seconds, no_store):
    work = solved_example().with_each_result(lambda r: replace(r, seconds=seconds))
    result = linked(link_to(work, no_store), no_store).results["parallel"]
    assert duration(result.seconds) == duration(seconds)


def test_a_sweep_of_the_example_fits(no_store):
    scenario = solved_example()
    points = [result_for(scenario.line.with_line(beta=beta), TABLE_4) for beta in range(20)]
    work = replace(scenario, views={"sweep": View(scenario.line, results=tuple(points))})
    results = linked(link_to(work, no_store), no_store).views["sweep"].results
    assert [r.cost for r in results] == [r.cost for r in points]


def test_large_work_is_stored_until_deleted(store, no_store):
    work = plainly_solved(generate(80, 4, seed=1))
    link = link_to(work, store)
    assert link == f"{PAGE}?id={stored_id(link)}"
    assert linked(link, store) == without_claims(work)
    with pytest.raises(InputError, match="cut off"):
        linked(link[:-1], store)
    store.delete("key", stored_id(link))
    with pytest.raises(InputError, match="deleted, or made on another installation"):
        linked(link, store)
    with pytest.raises(StoreError):
        link_to(work, no_store)


def test_work_that_packs_too_well_to_be_unpacked_is_stored(store):
    line = replace(solved_example().line, name="x" * links.MOST_UNPACKED)
    link = link_to(actions.workspace_of(line), store)
    assert "?id=" in link and linked(link, store).line.name == line.name


def test_a_link_cut_anywhere_says_so(no_store):
    url = link_to(solved_example(), no_store)
    for end in range(len(f"{PAGE}?s="), len(url) - 1):
        with pytest.raises(InputError, match="cut off"):
            linked(url[:end], no_store)


def test_a_link_survives_a_line_break_and_a_full_stop(no_store):
    url = link_to(solved_example(), no_store)
    assert linked(f"{url[:200]}%20{url[200:]}.", no_store) == linked(url, no_store)


@pytest.mark.parametrize(
    ("token", "message"),
    [
        ("2.anything", "newer version"),
        (links.pack(b'{"format":"mmal-scenario","version":99}'), "newer version"),
        ("1." + "A" * 30_000, "too large"),
        (links.pack(b" " * 2_000_000), "too large"),
        (links.pack(b"hello"), "link holds no MMAL scenario"),
        ("螺栓", "cut off or altered"),
    ],
    ids=["token", "content", "long", "unpacked", "other", "text"],
)
def test_a_bad_link_gets_a_message(token, message, no_store):
    with pytest.raises(InputError, match=message):
        from_link({"s": token}, no_store)


def test_an_address_without_a_link_opens_nothing(no_store):
    assert from_link({"utm_source": "mail"}, no_store) is None


def test_local_addresses_are_recognised():
    hosts = ["localhost:8501", "127.0.0.1", "[::1]:80", "0.0.0.0", "10.1.2.3", "localhost.example"]
    assert [is_local(f"http://{host}/") for host in hosts] == [True] * 4 + [False] * 2


def test_a_link_has_the_board_and_todays_takt_but_no_file_edit_or_scenario():
    work = every_version_3_feature()
    sent = storing.for_link(work, ["balance"])
    assert (sent.line, sent.board, sent.today) == (work.line, work.board, work.today)
    content = json.loads(storing.to_bytes(sent))
    assert len(content["lines"]) == 1 and not {"uploads", "named"} & content.keys()
    assert not {"edits", "draft", "views"} & content["scenario"].keys()


def test_a_link_to_the_scenarios_names_only_those_that_are_compared():
    work = scenarios.choose(solved_example(), scenarios.Compared(others=()))
    work = scenarios.keep(scenarios.keep(work, "Secret"), "Shown")
    work = scenarios.choose(work, scenarios.Compared("Shown", ("", "Removed"), "Secret"))
    sent = storing.for_link(work, ["scenarios"])
    assert scenarios.names(sent) == ["Shown"]
    assert b"Secret" not in storing.to_bytes(sent) and b"Removed" not in storing.to_bytes(sent)


@pytest.mark.parametrize("choices", [{"baseline": []}, {"others": 3}, {"others": [[], {}]}, {}])
def test_odd_choices_of_scenarios_count_as_none(choices):
    work = scenarios.keep(solved_example(), "A")
    work = replace(work, views={"scenarios": View(work.line, choices)})
    assert scenarios.names(storing.for_link(work, ["scenarios"])) == ["A"]


def test_a_pages_choices_travel_without_the_earlier_line_that_they_were_made_on():
    work = solved_example()
    found = View(work.line, results=(work.results["parallel"],))
    work = replace(work, results={}, views={"stress": View(work.line, {"seed": 3}), "sweep": found})
    later = actions.set_takt(work, 12)
    sent = storing.for_link(later, ["stress", "sweep"])
    assert sent.views == {"stress": View(later.line, {"seed": 3})}


def test_a_links_scenarios_are_never_the_recipients_own(no_store):
    url = link_to(scenarios.keep(solved_example(), "Claims to be mine"), no_store)
    assert [each.is_received for each in linked(url).scenarios] == [True]
