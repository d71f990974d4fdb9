"""How far a result can be trusted, without the solver's jargon."""

from mmal_core.model.result import Result
from mmal_core.wording import number, percent


def status_label(result: Result) -> str:
    return {
        "optimal": "Proved best",
        "feasible": "Best found",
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
    return list(result.notes)
