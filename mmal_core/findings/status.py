"""How far a result can be trusted, and what would mend a line that has none."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.variants import LIMIT, is_input
from mmal_core.errors import Issue
from mmal_core.model.decimals import plain
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.result import Result
from mmal_core.scenarios.trust import BEST, SENDER, senders_claims
from mmal_core.wording import count, listing, percent, points

SOLVER_NAMES = {
    "auto": "Auto",
    "search": "Search",
    "exact": "Exact",
    "cbc": "CBC",
    "isa": "ISA",
    "sa": "SA",
}

_WITH = {"non-parallel": "without parallel tasks", "parallel": "with parallel tasks"}
_FOLDED_FROM = 2  # Issues are folded into the first once so many more have its cure.
_SOLVER = f"({'|'.join(SOLVER_NAMES)})"
# A solver's name before the word "solver", or in a list such as "Use auto, exact or cbc".
_SOLVER_CODE = re.compile(rf"\b{_SOLVER}(?= solver\b|,| or\b|\.)")
_CODE_AFTER_LABEL = re.compile(r"(?<=”) \([a-z_]+\)")
_CODE_NAME = re.compile(r"\b(?<!')[a-z]+(_[a-z]+)+\b")
_LABELS = {name: parameter.label for name, parameter in PARAMETERS.items()} | {
    "time_limit": "Time limit",
    "work_limit": "Work budget",
    "seed": "Seed",
    "initial_temperature": "Initial temperature",
    "final_temperature": "Final temperature",
    "cooling_rate": "Cooling rate",
    "steps_per_temperature": "Steps per temperature",
}


def status_label(result: Result) -> str:
    instance, layout = result.instance, result.layout
    could_be_todays = result.solver == BY_HAND and instance.has_current_line
    if could_be_todays and layout and result.status == "feasible" and not moves(instance, layout):
        return "Today's line"
    return {
        "optimal": "Proved best",
        "feasible": "Adjusted by hand" if result.solver == BY_HAND else "Best found",
        "infeasible": "No layout exists",
        "unknown": "No layout found",
    }[result.status]


def status_line(result: Result, locks: int = 0) -> str:
    """A sentence on how sure the result is, to follow `status_label`.

    A bound holds only for the move budget and the number of locked tasks that its search had.
    """
    given = [count(locks, "locked task")] if locks else []
    if result.instance.has_current_line and result.instance.line.max_moves is not None:
        given.append(f"at most {count(result.instance.line.max_moves, 'move')}")
    said = _how_sure(result)
    return f"With {listing(given)}, {said[0].lower()}{said[1:]}" if given else said


def _how_sure(result: Result) -> str:
    if result.status == "infeasible":
        return f"It is proved that no {result.strategy} layout keeps every rule and limit."
    if result.status == "unknown":
        return (
            "There is no proof here that none exists. Search longer, or loosen the takt or the "
            "number of stations."
        )
    for_takt = result.objective == "cycle-time"
    if result.status == "optimal":
        if for_takt:
            return f"No {result.strategy} layout is faster, and none as fast costs less."
        return f"No {result.strategy} layout costs less (gap 0%)."
    better = "At this takt, a cheaper layout" if for_takt else "A cheaper layout"
    if result.gap is None:
        return f"{better} may exist."
    if result.gap == 0:
        return "No layout as fast costs less."
    return (
        f"{better} may exist, but none costs less than {points(result.lower_bound)} "
        f"(gap {percent(result.gap)})."
    )


def notes(result: Result) -> list[str]:
    """The result's notes without a sender's claims, which `senders_word` puts in one sentence."""
    claims = [SENDER + claim for claim in senders_claims(result)]
    said = (note for note in result.notes if note not in claims)
    return [note.replace(SENDER, "The sender's run noted: ", 1) for note in said]


def has_unchecked_claims(result: Result) -> bool:
    """Whether it came by a link or a file with a proof or a bound that was not made again here."""
    return result.status in ("feasible", "unknown") and bool(senders_claims(result))


def senders_word(*results: Result) -> str:
    """What is sure of one result or both, and what their sender claims. Empty without claims."""
    claims = {r.strategy: senders_claims(r) for r in results if has_unchecked_claims(r)}
    if not claims:
        return ""
    worded = {
        strategy: " and ".join(claim.rstrip(".") for claim in own)
        for strategy, own in claims.items()
    }
    different = set(worded.values())
    if list(claims.values()) == [[BEST], [BEST]]:
        said = "both layouts are the best possible"
    elif len(worded) == len(results) and len(different) == 1:
        said = different.pop()
    else:
        said = "; ".join(f"{_WITH[strategy]}, {words}" for strategy, words in worded.items())
    checked = "Rules and costs are checked. " if any(result.layout for result in results) else ""
    return f"{checked}{SENDER}{said}."


def line_cures(issues: Iterable[Issue]) -> dict[str, Any]:
    """For each input of the line that some issue would raise, the value that serves them all."""
    cures: dict[str, Any] = {}
    for issue in issues:
        if issue.cure and is_input(issue.cure[0]):
            field, value = issue.cure
            cures[field] = max(value, cures.get(field, value))
    return cures


def offer(instance: Instance, field: str, value: float) -> str:
    """The words on a button that sets one of the line's inputs to the value."""
    if field.startswith(LIMIT):
        return f"Allow {plain(value)} {field.removeprefix(LIMIT)}"
    if field == "max_stations" and instance.line.max_operators > 1:
        return f"Allow {value} workplaces"
    return _offer(field, plain(value))


def _offer(field: str, value: object) -> str:
    parameter = PARAMETERS[field]
    if parameter.offer:
        return parameter.offer.format(value)
    return f"Set “{parameter.label}” to {value}"


def with_labels(issue: Issue) -> Issue:
    """The issue with parameters and solvers named as on the pages.

    An issue about a file keeps the file's words.
    """
    if issue.file:
        return issue
    if issue.field == "solver":
        issue = _with_solver_names(issue)

    def label(name: re.Match[str]) -> str:
        return f"“{_LABELS[name[0]]}”" if name[0] in _LABELS else name[0]

    message = issue.message
    if issue.field in _LABELS and message.startswith(f"{issue.field} is "):
        value = message.removeprefix(f"{issue.field} is ").removesuffix(".").removesuffix(".0")
        message = f"“{_LABELS[issue.field]}” cannot be {value}."
    return replace(
        issue, message=_CODE_NAME.sub(label, message), fix=_CODE_NAME.sub(label, issue.fix)
    )


def _with_solver_names(refusal: Issue) -> Issue:
    """A solver's refusal names solvers as the command line does, and a parameter in both ways."""

    def named(text: str) -> str:
        return _SOLVER_CODE.sub(lambda code: SOLVER_NAMES[code[0]], text)

    message = _CODE_AFTER_LABEL.sub("", refusal.message)
    return replace(refusal, message=named(message), fix=named(refusal.fix))


def folded(issues: Sequence[Issue]) -> list[Issue]:
    """The issues, with one in place of each long run of tasks that have the same cure."""
    shown = []
    for cure, run in groupby(issues, key=lambda issue: issue.cure if issue.task else None):
        first, *rest = run
        if not cure or cure[0] not in PARAMETERS or len(rest) < _FOLDED_FROM:
            shown += [first, *rest]
            continue
        others = listing((f"'{issue.task}'" for issue in rest), most=8)
        message = f"{first.message} The same goes for {count(len(rest), 'more task')}: {others}."
        fix = f"{_offer(*cure)}, or split these tasks."
        shown.append(replace(first, message=message, fix=fix))
    return shown
