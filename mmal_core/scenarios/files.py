"""The scenario file: UTF-8 JSON. Links and the store hold the same bytes, compressed.

Later lines and all results refer to tables that are written once, so a few bytes can stand for a
whole line. A document may unfold only in proportion to its size. That is counted in cells of
tables that are built or checked, of which each takes a few microseconds.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

from pydantic import ValidationError

from mmal_core.errors import InputError, Issue, refusal
from mmal_core.model.instance import Instance
from mmal_core.scenarios import schema
from mmal_core.scenarios.records import instance_of

FILE_SUFFIX = ".mmal"
MOST_BYTES = 100_000_000
_MISFIT = "its parts do not fit together"
_FREE_CELLS = 200_000
_CELLS_PER_BYTE = 2
_MOST_CELLS = 10_000_000
_MOST_SIGNS = {b"{": 200_000, b"[": 2_000_000, b",": _MOST_CELLS}
_CELLS_PER_RECORD = 20
_CELLS_PER_TASK = 5
_CELLS_PER_SPLIT = 50  # For each product and each copy of a task that stands at several stations.
_USUAL_NAME = 300  # Characters. Any cell may bring a message that quotes the longest name.


def document_bytes(document: schema.Document) -> bytes:
    """The document as a file.

    One that unfolds far, such as a large line's sweep without layouts, is padded with blanks to the
    size at which a reader accepts it.
    """
    content = document.model_dump(exclude_defaults=True)
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()
    return data.ljust(least_size(content))


@contextmanager
def opened(data: bytes, source: str = "file", trusted: bool = False) -> Iterator[schema.Document]:
    """The document in the data. A fault in it, also one met while it is used, is an `InputError`.

    `source` names the data in messages. Only a user's own saved work is `trusted`.
    """
    if not trusted and is_too_dense(data):
        raise _too_much(source)
    content = _content(data, source)
    try:
        is_too_much = not trusted and unfolds_too_far(content, len(data))
    except (ValueError, OverflowError) as error:
        raise damaged(source, _MISFIT) from error
    if is_too_much:
        raise _too_much(source)
    if not trusted and not _is_unicode(content):
        raise damaged(source, "a text in it has a broken character")
    try:
        yield schema.Document.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise damaged(source, f"{place}: {first['msg']}") from error
    except TooNew:
        raise
    except InputError as error:
        raise damaged(source, error.issues[0].message) from error
    except (ValueError, LookupError, OverflowError) as error:
        raise damaged(source, _MISFIT) from error


def line_in(data: bytes) -> Instance:
    """The line that a scenario file has in use. Raises `InputError` if it cannot be read."""
    with opened(data) as document:
        return instance_of(document.lines[document.scenario.line])


class TooNew(InputError):
    """The data is sound as far as can be told, and a later release can read it."""


def damaged(source: str, detail: str) -> InputError:
    return refusal(
        f"This {source} is damaged ({detail.rstrip('.')}).", f"Ask the sender for a new {source}."
    )


def too_new(source: str) -> TooNew:
    message = f"This {source} was made by a newer version of MMAL."
    fix = "Update MMAL here, or open it on the sender's installation."
    return TooNew([Issue(message=message, fix=fix)])


def _too_much(source: str) -> InputError:
    return refusal(
        f"This {source} unfolds into more lines and results than MMAL opens at once.",
        "Ask the sender to share it again, with fewer scenarios or from the Balance page.",
    )


def _content(data: bytes, source: str) -> dict[str, Any]:
    """The JSON object, if it is a scenario in a version that can be read."""
    if len(data) > MOST_BYTES:
        message = f"This {source} is larger than {MOST_BYTES // 10**6} MB."
        raise refusal(message, "Check that it is a scenario saved by MMAL.")
    try:
        content = json.loads(data)
    except (ValueError, RecursionError):
        if schema.FORMAT.encode() in data[:100]:
            raise damaged(source, "it is cut off or was edited") from None
        content = None
    if not isinstance(content, dict) or content.get("format") != schema.FORMAT:
        fix = f"Use a link or a {FILE_SUFFIX} file from MMAL's Share button."
        raise refusal(f"This {source} holds no MMAL scenario.", fix)
    version = content.get("version")
    if isinstance(version, int) and version > schema.NEWEST_VERSION:
        raise too_new(source)
    if version not in range(1, schema.NEWEST_VERSION + 1):
        raise damaged(source, "it has no known version")
    return content


def _is_unicode(content: dict[str, Any]) -> bool:
    """Whether all text is sound. JSON can spell half a surrogate pair, which no file can hold."""
    try:
        json.dumps(content, ensure_ascii=False).encode()
    except (UnicodeEncodeError, RecursionError):
        return False
    return True


def is_too_dense(data: bytes) -> bool:
    """Whether its JSON alone would fill the memory."""
    return any(data.count(sign) > most for sign, most in _MOST_SIGNS.items())


def unfolds_too_far(content: dict[str, Any], size: int) -> bool:
    """Whether opening the content would be more work than its `size` in bytes allows.

    `content` is not validated yet. Raises `ValueError` if it is too faulty to judge.
    """
    allowed = min(_FREE_CELLS + _CELLS_PER_BYTE * size, _MOST_CELLS)
    try:
        counts = (_cells(content), _cells_to_migrate(content))
        return any(total > allowed for cells in counts for total in accumulate(cells))
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError("not a document") from error


def least_size(content: dict[str, Any]) -> int:
    """The bytes that a document must take, so that it does not unfold too far."""
    return (min(sum(_cells(content)), _MOST_CELLS) - _FREE_CELLS) // _CELLS_PER_BYTE + 1


def _cells(content: dict[str, Any]) -> Iterator[int]:
    """The cells that opening the content takes, part by part, so that a caller can stop early."""
    to_judge = []  # For each line, the cells that it takes to evaluate one layout.
    for differences in content["lines"]:
        line = {**content["lines"][0], **differences}
        names = (n for key in ("products", "tasks", "station_names") for n in line.get(key, ()))
        wordiness = 1 + max(map(len, names), default=0) // _USUAL_NAME
        size = sum(map(_length, line.values())) + _CELLS_PER_TASK * len(line["tasks"])
        yield _CELLS_PER_RECORD + size * wordiness
        pairs = _length(line.get("after")) + _length(line.get("rules"))
        to_judge.append((size + pairs * len(line["products"]) // 4) * wordiness)
    workspaces = _workspaces(content)
    views = (view for each in workspaces for view in each.get("views", {}).values())
    for holder in (*workspaces, *views, *content.get("pages", {}).values()):
        yield _CELLS_PER_RECORD
        found = (holder.get("board") or {}).get("found")
        for result in (*holder.get("results", ()), *([found] if found else [])):
            yield _CELLS_PER_RECORD + to_judge[int(result.get("line", 0))]
    for each in workspaces:
        index = int(each.get("line", 0))
        yield from (to_judge[index] for layout in ("board", "today") if each.get(layout))
        source = _line(content, index if each.get("source") is None else each["source"])
        for edits in filter(None, (each.get("edits"), each.get("draft"))):
            yield _cells_to_apply(edits, source)


def _cells_to_apply(edits: dict[str, Any], line: dict[str, Any]) -> int:
    """The cells of the edited tables. A new column has one in every row, as has a new product."""
    tables = edits.get("tables", {})
    rows = len(line["tasks"]) + sum(len(table.get("added", ())) for table in tables.values())
    rows += sum(_length(line.get(key)) for key in ("rules", "tool_costs", "station_names"))
    columns = sum(len(table.get("added_columns", ())) for table in tables.values())
    columns += len(line["products"]) + len(tables.get("products", {}).get("added", ()))
    columns += max(map(len, line.get("station_costs") or [()]))
    return rows * (_CELLS_PER_TASK + columns) + sum(map(_length, line.values()))


def _cells_to_migrate(content: dict[str, Any]) -> Iterator[int]:
    """What versions 1 and 2 take besides. Their writers did not pad for it, so it counts apart."""
    if content["version"] >= schema.FIRST_WITH_WORKSPACE:
        return
    for each in _workspaces(content)[1:]:  # Each named scenario gets today's layout.
        line = _line(content, each.get("line", 0))
        if stations := line.get("today"):
            copies = sum(len(at) for at in stations if len(at) > 1)
            yield len(line["products"]) * (len(stations) + _CELLS_PER_SPLIT * copies)
    faulty = content.get("pages", {}).get("edits", {}).get("choices", {}).get("tables", {})
    tasks = max(
        len(faulty.get("tasks", ())), *(len(each.get("tasks", ())) for each in content["lines"])
    )
    yield tasks * len(faulty.get("products", ()))


def _workspaces(content: dict[str, Any]) -> list[dict[str, Any]]:
    return [content.get("scenario", {}), *content.get("named", {}).values()]


def _line(content: dict[str, Any], index: Any) -> dict[str, Any]:
    return {**content["lines"][0], **content["lines"][int(index)]}


def _length(column: object) -> int:
    if not isinstance(column, list | dict):
        return 1
    return len(column) + sum(len(row) for row in column if isinstance(row, list | dict))
