import random
from itertools import combinations

import pytest

from mmal_core import InputError, Instance, Line, Product, Settings, Task
from mmal_core.analysis.links import (
    CostlyLink,
    LinkSearch,
    find_costly_links,
    with_link,
    without_links,
)
from mmal_core.findings.links import links_verdict

AMPLE = Settings(time_limit=600, threads=1)


def line_of(times, links):
    tasks = [
        Task(task, {"A": time}, [a for a, b in links if b == task], equipment_cost=500)
        for task, time in times.items()
    ]
    return Instance(tasks, [Product("A")], Line(cycle_time=10))


CHAIN = line_of({"a": 5, "b": 10, "c": 5}, ["ab", "bc"])


def fewest_stations(line):
    """By trying every set of tasks for each station in turn."""
    reached, stations = {frozenset()}, 0
    while frozenset(line.task_by_id) not in reached:
        stations += 1
        reached = {
            done | {task.id for task in more}
            for done in reached
            for size in range(1, len(line.tasks) + 1)
            for more in combinations([t for t in line.tasks if t.id not in done], size)
            if sum(task.times["A"] for task in more) <= 10
            and all(set(task.predecessors) <= done | {t.id for t in more} for task in more)
        }
    return stations


def test_a_link_is_added_and_removed():
    linked = with_link(CHAIN, "a", "c")
    assert linked.task_by_id["c"].predecessors == ("b", "a")
    assert without_links(linked, [("a", "c")]) == CHAIN


@pytest.mark.parametrize(
    ("link", "why"),
    [("ca", "wait for a: a → b → c"), ("aa", "itself"), ("ab", "already"), ("ax", "no longer")],
)
def test_a_link_that_cannot_be_is_refused(link, why):
    with pytest.raises(InputError, match=why):
        with_link(CHAIN, *link)


def test_exactly_the_links_that_cost_a_station_are_named():
    named = 0
    for seed in range(12):
        rng = random.Random(seed)
        links = [(a, b) for a, b in combinations("abcdef", 2) if rng.random() < 0.8]
        line = line_of({task: rng.choice([2, 3, 5, 8, 9]) for task in "abcdef"}, links)
        fewest = fewest_stations(line)
        without = {link: fewest_stations(without_links(line, [link])) for link in links}
        search = find_costly_links(line, AMPLE)
        assert search.is_finished and search.fewest == fewest
        assert set(search.costly) == {CostlyLink(*k, n) for k, n in without.items() if n < fewest}
        named += len(search.costly)
    assert named > 3


def test_a_stopped_search_clears_no_link_and_says_so():
    steps = []
    search = find_costly_links(
        CHAIN, AMPLE, on_step=lambda step, _: steps.append(step), should_stop=lambda: len(steps) > 1
    )
    assert (search.fewest, search.costly, search.undecided) == (3, (), 2)
    assert links_verdict(search, CHAIN)[0].startswith("Search unfinished")


def test_a_saving_is_claimed_only_against_a_proved_line():
    costly = (CostlyLink("a", "b", 2),)
    assert links_verdict(LinkSearch(3, 3, costly), CHAIN)[0] == "1 link costs a station."
    answer, basis = links_verdict(LinkSearch(3, 2, costly), CHAIN)
    assert "may save" in answer and "2 may be enough" in basis


def test_a_line_without_a_layout_has_no_costly_link():
    search = find_costly_links(CHAIN.with_line(max_stations=1), AMPLE)
    assert links_verdict(search, CHAIN)[0].startswith("No layout was found")
