"""A small link or file may not unfold into a large amount of work."""

import json
from dataclasses import replace

import pytest
from mmal_core.scenarios.scenario import PageState, Scenario, Work

from mmal_core import InputError, Result
from mmal_core.io.generator import generate
from mmal_core.scenarios import files, links, records, scenario_from_bytes
from mmal_core.scenarios.files import work_from_bytes, work_to_bytes
from mmal_core.scenarios.links import open_link


def document(tasks=1000, products=20, lines=(), results=(), **columns):
    line = {
        "products": [f"P{number}" for number in range(products)],
        "demand": [1] * products,
        "tasks": [str(number) for number in range(tasks)],
        "times": [[1] * tasks] * products,
        "cycle_time": 10,
        **columns,
    }
    content = {"lines": [line, *lines], "pages": {"sweep": {"results": list(results)}}}
    content |= {"format": "mmal-scenario", "version": 1}
    return json.dumps(content, separators=(",", ":")).encode()


@pytest.fixture
def nothing_is_built(monkeypatch):
    monkeypatch.setattr(records, "Task", lambda *_, **__: pytest.fail("A line was built."))


@pytest.mark.parametrize(
    "data",
    [
        document(lines=[{}] * 99),
        document(lines=[{"beta": number} for number in range(40)]),
        document(results=[{"status": "unknown"}] * 99),
        document(results=[{"status": "infeasible", "line": "1"}] * 99, lines=[{}]),
        document(
            60,
            1,
            results=[{"layout": [list(range(60, 0, -1))]}] * 20,
            after=[list(range(number)) for number in range(60)],
        ).replace(b"P0", b"P" * 50_000),
    ],
    ids=["same line", "other lines", "results", "proofs", "long name in each violation"],
)
def test_a_link_that_unfolds_too_far_is_refused_unopened(data, nothing_is_built):
    with pytest.raises(InputError, match="link unfolds into more"):
        open_link({"s": links.pack(data)}, store=None)
    with pytest.raises(InputError, match="file unfolds into more"):
        scenario_from_bytes(data)


@pytest.mark.parametrize("item", [b"[],", b"{},"])
def test_a_file_of_countless_empty_parts_is_not_parsed(item):
    with pytest.raises(InputError, match="unfolds into more"):
        scenario_from_bytes(b'{"format":"mmal-scenario","lines":[' + item * 3_000_000)


def test_a_large_line_still_fits_a_link():
    work = open_link({"s": links.pack(document(results=[{"status": "unknown"}] * 2))}, None)
    assert len(work.scenario.instance.tasks) == 1000


def test_whatever_mmal_writes_opens_again(monkeypatch):
    monkeypatch.setattr(files, "_FREE_CELLS", 0)
    line = generate(60, 4, seed=1)
    unknown = Result(instance=line, strategy="parallel", solver="auto", status="unknown")
    points = tuple(replace(unknown, instance=line.with_line(beta=beta)) for beta in range(40))
    work = Work(Scenario(line), pages={"sweep": PageState(line, results=points)})
    data = work_to_bytes(work)
    assert work_from_bytes(data) == work_from_bytes(data.strip(), trusted=True) == work
    with pytest.raises(InputError, match="unfolds"):
        work_from_bytes(data.strip())
