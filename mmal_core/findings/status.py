"""How far a result can be trusted, without the solver's jargon."""

from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.model.result import Result
from mmal_core.scenarios.trust import BEST, SENDER, senders_claims
from mmal_core.wording import number, percent

_WITH = {"non-parallel": "without parallel tasks", "parallel": "with parallel tasks"}


def status_label(result: Result) -> str:
    return {
        "optimal": "Proved best",
        "feasible": "Adjusted by hand" if result.solver == BY_HAND else "Best found",
        "infeasible": "No layout exists",
        "unknown": "No layout found",
    }[result.status]


def status_line(result: Result) -> str:
    """A sentence to follow the label."""
    if result.status == "infeasible":
        return f"It is proved that no {result.strategy} layout keeps every rule and limit."
    if result.status == "unknown":
        return (
            "There is no proof here that none exists. Allow more time, try another solver, or "
            "loosen the cycle time or the number of stations."
        )
    timed = result.cycle_time_bound is not None
    if result.status == "optimal":
        if timed:
            return f"No {result.strategy} layout is faster, and none as fast costs less."
        return f"No {result.strategy} layout costs less (gap 0%)."
    better = "At this cycle time, a cheaper layout" if timed else "A cheaper layout"
    if result.gap is None:
        return f"{better} may exist."
    if result.gap == 0:
        return "No layout as fast costs less."
    return (
        f"{better} may exist, but none costs less than {number(result.lower_bound)} "
        f"(gap {percent(result.gap)})."
    )


def notes(result: Result) -> list[str]:
    """Its notes, but for a sender's claims, which `senders_word` puts in one sentence."""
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
    worded = {s: " and ".join(claim.rstrip(".") for claim in own) for s, own in claims.items()}
    if list(claims.values()) == [[BEST]] * 2:
        said = "both layouts are the best possible"
    elif len(worded) == len(results) and len(alike := set(worded.values())) == 1:
        [said] = alike
    else:
        said = "; ".join(f"{_WITH[strategy]}, {words}" for strategy, words in worded.items())
    checked = "Rules and costs are checked. " if any(result.layout for result in results) else ""
    return f"{checked}{SENDER}{said}."
