"""A change of the line that would mend a fault, as a button says it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from mmal_core.errors import Issue
from mmal_core.model.decimals import plain
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import count, listing

_FOLDED_FROM = 2  # Tasks besides the first.
_FIELDS = re.compile(r"\b(?<!')[a-z]+(_[a-z]+)+\b")


def line_cures(issues: Iterable[Issue]) -> dict[str, Any]:
    """For each field of `Line` that some issue would raise, the value that serves them all."""
    cures: dict[str, Any] = {}
    for field, value in (issue.cure for issue in issues if issue.cure):
        if field in PARAMETERS:
            cures[field] = max(value, cures.get(field, value))
    return cures


def offer(instance: Instance, field: str, value: float) -> str:
    if field == "max_stations" and instance.line.max_operators > 1:
        return f"Allow {value} workplaces"
    return _offer(field, plain(value))


def _offer(field: str, value: object) -> str:
    parameter = PARAMETERS[field]
    return (parameter.offer or f"Set “{parameter.label}” to {{}}").format(value)


def fix_with_labels(issue: Issue) -> str:
    """Its fix, with parameters called as on the pages. One about a file keeps the file's words."""

    def label(field: re.Match[str]) -> str:
        return f"“{PARAMETERS[field[0]].label}”" if field[0] in PARAMETERS else field[0]

    return issue.fix if issue.file else _FIELDS.sub(label, issue.fix)


def folded(issues: Sequence[Issue]) -> list[Issue]:
    """With one issue in place of each long run of tasks that have the same cure."""
    shown = []
    for cure, run in groupby(issues, key=lambda issue: issue.task and issue.cure):
        first, *rest = run
        if not cure or cure[0] not in PARAMETERS or len(rest) < _FOLDED_FROM:
            shown += [first, *rest]
            continue
        others = listing((f"'{issue.task}'" for issue in rest), most=8)
        message = f"{first.message} The same goes for {count(len(rest), 'more task')}: {others}."
        fix = f"{_offer(*cure)}, or split these tasks."
        shown.append(replace(first, message=message, fix=fix))
    return shown
