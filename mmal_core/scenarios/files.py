"""The scenario file: UTF-8 JSON. Links and the store hold the same bytes, compressed."""

import json
from typing import Any

from pydantic import ValidationError

from mmal_core.errors import InputError, refusal
from mmal_core.scenarios import expansion, schema
from mmal_core.scenarios.reading import from_document
from mmal_core.scenarios.scenario import Scenario
from mmal_core.scenarios.trust import without_claims
from mmal_core.scenarios.work import Work
from mmal_core.scenarios.writing import to_document

FILE_SUFFIX = ".mmal"
MOST_BYTES = 100_000_000
_MISFIT = "its parts do not fit together"


def scenario_to_bytes(scenario: Scenario) -> bytes:
    """The content of a scenario file."""
    return work_to_bytes(Work(scenario))


def scenario_from_bytes(data: bytes) -> Scenario:
    """The scenario in a file. Raises `InputError` if it cannot be read.

    Layouts pass the evaluator again. Proofs and bounds cannot be checked, and become notes.
    """
    return work_from_bytes(data).scenario


def work_to_bytes(work: Work) -> bytes:
    """Work that unfolds far, such as a large line's sweep without layouts, ends in blanks."""
    content = to_document(work).model_dump(exclude_defaults=True)
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()
    return data.ljust(expansion.least_size(content))


def work_from_bytes(data: bytes, *, source: str = "file", trusted: bool = False) -> Work:
    """`source` names the data in messages. Only a user's own saved work is `trusted`."""
    if not trusted and expansion.is_too_dense(data):
        raise _too_much(source)
    content = _content(data, source)
    try:
        is_too_much = not trusted and expansion.unfolds_too_far(content, len(data))
    except (ValueError, OverflowError) as error:
        raise damaged(source, _MISFIT) from error
    if is_too_much:
        raise _too_much(source)
    try:
        work = from_document(schema.Document.model_validate(content))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise damaged(source, f"{place}: {first['msg']}") from error
    except InputError as error:
        raise damaged(source, error.issues[0].message) from error
    except (ValueError, IndexError, OverflowError) as error:
        raise damaged(source, _MISFIT) from error
    return work if trusted else without_claims(work)


def damaged(source: str, detail: str) -> InputError:
    return refusal(
        f"This {source} is damaged ({detail.rstrip('.')}).", f"Ask the sender for a new {source}."
    )


def too_new(source: str) -> InputError:
    return refusal(
        f"This {source} was made by a newer version of MMAL.",
        "Update MMAL here, or open it on the sender's installation.",
    )


def _too_much(source: str) -> InputError:
    return refusal(
        f"This {source} unfolds into more lines and results than MMAL opens at once.",
        "Ask the sender to share it again, from the Compare page.",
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
