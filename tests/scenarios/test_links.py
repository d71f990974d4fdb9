from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest
from mmal_core.scenarios.scenario import PageState, Work

from mmal_core import InputError
from mmal_core.io.generator import generate
from mmal_core.model.result import TracePoint
from mmal_core.scenarios import links
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.links import is_local, make_link, open_link
from mmal_core.scenarios.store import Store
from mmal_core.scenarios.trust import without_claims
from mmal_core.wording import duration
from tests.scenarios.examples import (
    FIXTURES,
    TABLE_4,
    every_feature,
    every_version_2_feature,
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
    return make_link(work, PAGE, store, lambda: "key")


def opened(url, store):
    return open_link(dict(parse_qsl(urlsplit(url).query, keep_blank_values=True)), store)


@pytest.mark.parametrize("work", [Work(solved_example()), every_feature()], ids=["paper", "all"])
def test_small_work_travels_in_the_link(work, no_store):
    link = link_to(work, no_store)
    assert link.url.startswith(f"{PAGE}?s=1.") and len(link.url) < 2000
    assert opened(link.url, no_store) == without_claims(work)


@pytest.mark.parametrize(("version", "work"), [(1, every_feature), (2, every_version_2_feature)])
def test_a_link_of_each_version_opens(version, work, no_store):
    url = (FIXTURES / f"version-{version}-link.txt").read_text().strip()
    assert opened(url, no_store) == without_claims(work())


@pytest.mark.parametrize("seed", range(5))
def test_a_25_by_3_line_fits_with_both_layouts_and_long_traces(seed, no_store):
    trace = tuple(TracePoint(n / 97, 900 - n / 7, 950 - n / 3) for n in range(500))
    work = Work(plainly_solved(generate(25, 3, seed=seed)))
    url = link_to(work.with_each_result(lambda r: replace(r, trace=trace)), no_store).url
    assert len(url) < 2000
    for strategy, result in opened(url, no_store).scenario.results.items():
        assert result.layout == work.scenario.results[strategy].layout
        assert result.trace[-1].cost == trace[-1].cost


@pytest.mark.parametrize("seconds", [0.14503, 0.00496, 0.99996, 1.24997, 1.25004, 119.99996])
def test_sender_and_recipient_read_the_same_solving_time(seconds, no_store):
    work = Work(solved_example()).with_each_result(lambda r: replace(r, seconds=seconds))
    result = opened(link_to(work, no_store).url, no_store).scenario.results["parallel"]
    assert duration(result.seconds) == duration(seconds)


def test_a_sweep_of_the_example_fits(no_store):
    scenario = solved_example()
    points = [result_for(scenario.instance.with_line(beta=beta), TABLE_4) for beta in range(20)]
    work = Work(scenario, pages={"sweep": PageState(scenario.instance, results=tuple(points))})
    results = opened(link_to(work, no_store).url, no_store).pages["sweep"].results
    assert [r.cost for r in results] == [r.cost for r in points]


def test_large_work_is_stored_until_deleted(store, no_store):
    work = Work(plainly_solved(generate(80, 4, seed=1)))
    link = link_to(work, store)
    assert link.url == f"{PAGE}?id={link.stored_id}"
    assert opened(link.url, store) == without_claims(work)
    with pytest.raises(InputError, match="cut off"):
        opened(link.url[:-1], store)
    store.delete("key", link.stored_id)
    with pytest.raises(InputError, match="deleted, or made on another installation"):
        opened(link.url, store)
    with pytest.raises(StoreError):
        link_to(work, no_store)


def test_work_that_packs_too_well_to_be_unpacked_is_stored(store):
    line = replace(solved_example().instance, name="x" * links.MOST_UNPACKED)
    link = link_to(Work(replace(solved_example(), instance=line)), store)
    assert link.stored_id and opened(link.url, store).scenario.instance.name == line.name


def test_a_link_cut_anywhere_says_so(no_store):
    url = link_to(Work(solved_example()), no_store).url
    for end in range(len(f"{PAGE}?s="), len(url) - 1):
        with pytest.raises(InputError, match="cut off"):
            opened(url[:end], no_store)


def test_a_link_survives_a_line_break_and_a_full_stop(no_store):
    url = link_to(Work(solved_example()), no_store).url
    assert opened(f"{url[:200]}%20{url[200:]}.", no_store) == opened(url, no_store)


@pytest.mark.parametrize(
    ("token", "message"),
    [
        ("2.anything", "newer version"),
        (links.pack(b'{"format":"mmal-scenario","version":3}'), "newer version"),
        ("1." + "A" * 30_000, "too large"),
        (links.pack(b" " * 2_000_000), "too large"),
        (links.pack(b"hello"), "link holds no MMAL scenario"),
        ("螺栓", "cut off or altered"),
    ],
    ids=["token", "content", "long", "unpacked", "other", "text"],
)
def test_a_bad_link_gets_a_message(token, message, no_store):
    with pytest.raises(InputError, match=message):
        open_link({"s": token}, no_store)


def test_an_address_without_a_link_opens_nothing(no_store):
    assert open_link({"utm_source": "mail"}, no_store) is None


def test_local_addresses_are_recognised():
    hosts = ["localhost:8501", "127.0.0.1", "[::1]:80", "0.0.0.0", "10.1.2.3", "localhost.example"]
    assert [is_local(f"http://{host}/") for host in hosts] == [True] * 4 + [False] * 2
