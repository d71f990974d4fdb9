"""A small link or file may not unfold into a large amount of work."""

import json
from dataclasses import replace

import pytest

from mmal_core import InputError, Result
from mmal_core.io.generator import generate
from mmal_core.scenarios import files, links, records
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import from_bytes, from_link, to_bytes
from mmal_core.workspace.value import View


def document(tasks=1000, products=20, lines=(), results=(), more=(), **columns):
    line = {
        "products": [f"P{number}" for number in range(products)],
        "demand": [1] * products,
        "tasks": [str(number) for number in range(tasks)],
        "times": [[1] * tasks] * products,
        "cycle_time": 10,
        **columns,
    }
    content = {"lines": [line, *lines], "pages": {"sweep": {"results": list(results)}}}
    content |= {"format": "mmal-scenario", "version": 1, **dict(more)}
    return json.dumps(content, separators=(",", ":")).encode()


def version_3(tasks=1000, products=20, named=0, **work):
    more = {"version": 3, "scenario": work, "named": {str(n): work for n in range(named)}}
    return document(tasks, products, more=more)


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
        version_3(views={str(n): {"results": [{"status": "unknown"}]} for n in range(99)}),
        version_3(named=99, board={"layout": [], "found": {"status": "unknown"}}),
        version_3(named=99, edits={"values": {"beta": 1}}),
        version_3(products=1, draft={"tables": {"tasks": {"added_columns": ["x"] * 5000}}}),
        version_3(products=1, edits={"tables": {"products": {"added": [["", {}]] * 5000}}}),
        document(500, 2, today=[[1, 2]] * 500, more={"named": {str(n): {} for n in range(9)}}),
        document(more={"pages": {"edits": {"choices": {"tables": {"products": [[1]] * 5000}}}}}),
    ],
    ids=[
        *("same line", "other lines", "results", "proofs", "long name in each violation"),
        *("views", "boards", "edits", "new columns", "new products", "today's lines", "old edits"),
    ],
)
def test_a_link_that_unfolds_too_far_is_refused_unopened(data, nothing_is_built):
    with pytest.raises(InputError, match="link unfolds into more"):
        from_link({"s": links.pack(data)}, store=None)
    with pytest.raises(InputError, match="file unfolds into more"):
        from_bytes(data)


@pytest.mark.parametrize("item", [b"[],", b"{},"])
def test_a_file_of_countless_empty_parts_is_not_parsed(item):
    with pytest.raises(InputError, match="unfolds into more"):
        from_bytes(b'{"format":"mmal-scenario","lines":[' + item * 3_000_000)


def test_a_large_line_still_fits_a_link():
    work = from_link({"s": links.pack(document(results=[{"status": "unknown"}] * 2))}, None)
    assert len(work.now.line.tasks) == 1000


def test_whatever_mmal_writes_opens_again(monkeypatch):
    monkeypatch.setattr(files, "_FREE_CELLS", 0)
    line = generate(60, 4, seed=1)
    unknown = Result(instance=line, strategy="parallel", solver="auto", status="unknown")
    points = tuple(replace(unknown, instance=line.with_line(beta=beta)) for beta in range(40))
    work = replace(workspace_of(line), views={"sweep": View(line, results=points)})
    data = to_bytes(work)
    assert from_bytes(data) == from_bytes(data.strip(), trusted=True) == work
    with pytest.raises(InputError, match="unfolds"):
        from_bytes(data.strip())


def test_an_old_file_that_was_padded_to_the_byte_still_opens(monkeypatch):
    """Its writer could not know what a later release would do with its named scenarios."""
    monkeypatch.setattr(files, "_FREE_CELLS", 0)
    data = document(20, 2, lines=[{}] * 20, today=[[1]] * 20, more={"named": {"A": {}, "B": {}}})
    cells = 21 * (20 + 207) + 4 * 20  # As version 2 counted them.
    assert len(from_bytes(data.ljust(cells // 2 + 1)).scenarios) == 2
    with pytest.raises(InputError, match="unfolds"):
        from_bytes(data.ljust(cells // 2 - 1))
