"""What to say of staffing plans."""

from collections.abc import Iterator

from mmal_core.analysis.output.staffing import Plan, Staffing
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.findings import output as real
from mmal_core.findings import output_advice
from mmal_core.findings.about import in_unit, line_size, place_cell
from mmal_core.findings.output import output_figure, output_heading
from mmal_core.findings.tables import Cell, Table, without_blank_columns
from mmal_core.model.decimals import plain
from mmal_core.model.layout import Place
from mmal_core.model.parts import Task
from mmal_core.model.result import Result
from mmal_core.wording import MISSING, count, listing, percent

_PARALLEL = {
    "parallel": "may have a task at several stations, for different products",
    "non-parallel": "have each task at one station, for all products",
}


def people(headcount: int) -> str:
    return "1 person" if headcount == 1 else f"{headcount:,} people"


def _teams(headcounts: list[int], joint: str = "and") -> str:
    return listing([*headcounts[:-1], people(headcounts[-1])], joint=joint)


def per_person(plan: Plan) -> float | None:
    """The plan's `output_figure` for each of its people, the spare ones included."""
    return float(f"{output_figure(plan.output) / plan.headcount:.3g}") if plan.output else None


def verdict(staffing: Staffing) -> str:
    """The range of output, and how many people the demand needs."""
    made = [(plan, plan.output) for plan in staffing.plans if plan.output]
    if not made:
        return "No plan was found for these headcounts."
    (first, least), (last, most) = made[0], max(made, key=lambda each: output_figure(each[1]))
    start = "With" if staffing.is_finished else "Best so far: with"
    said = f"{start} {people(first.headcount)} the line makes {real.made(least)}"
    if last is not first:
        amount = real.made(most).removesuffix(" units a shift")
        said += f", and with {last.headcount} it makes {amount}"
    if staffing.demand is None:
        return f"{said}."
    if (enough := staffing.meeting_demand) is None:
        return f"{said}. None of these reliably meets the demand of {staffing.demand:,}."
    return f"{said}. The demand of {staffing.demand:,} is met with {enough.headcount}."


def advice(staffing: Staffing) -> list[str]:
    """What follows the verdict: one person fewer, the most productive team, and more machines."""
    said = [_one_fewer(staffing), _most_productive(staffing), *machine_advice(staffing)]
    if slack := max((plan.slack for plan in staffing.plans), default=0.0):
        said.append(f"To save moves, takts are up to {percent(slack)} above the shortest.")
    return list(filter(None, said))


def _most_productive(staffing: Staffing) -> str:
    each = {p.headcount: output_figure(p.output) / p.headcount for p in staffing.plans if p.output}
    if len(each) < 2:
        return ""
    return f"Each person makes most in a team of {max(each, key=each.__getitem__)}."


def _one_fewer(staffing: Staffing) -> str:
    """What today's line would do without one of its people. Empty if no plan says."""
    plan = staffing.with_one_fewer
    if plan is None:
        return ""
    start = f"With one person fewer than today's {plan.headcount + 1}"
    if plan.output is None:
        return "" if plan.takt else f"{start}, no layout {_none_found(plan)}."
    return (
        f"{start}, the takt is "
        f"{_takt(plan, plan.takt)} and the line makes {real.made(plan.output)}. That is "
        f"{count(_moves_from_today(plan) or 0, 'move')} from today's line."
    )


def _none_found(plan: Plan) -> str:
    return "exists" if plan.result.status == "infeasible" else "was found in the time allowed"


def _moves_from_today(plan: Plan) -> int | None:
    line, layout = plan.result.instance, plan.result.layout
    return len(moves(line, layout)) if layout and line.has_current_line else None


def most_moves(staffing: Staffing) -> int:
    """The most that any plan takes, from the plan next to it or from today's line."""
    each = (max(plan.change.moves, _moves_from_today(plan) or 0) for plan in staffing.plans)
    return max(each, default=0)


def machine_advice(staffing: Staffing) -> list[str]:
    """For each machine that sets the takt of some plans, what another would allow."""
    by_machines: dict[tuple[str, ...], list[Plan]] = {}
    for plan in (plan for plan in staffing.plans if plan.machines):
        by_machines.setdefault(tuple(task.id for task in plan.machines), []).append(plan)
    return [_machine_advice(plans) for plans in by_machines.values()]


def _machine_advice(plans: list[Plan]) -> str:
    first, tasks = plans[0], plans[0].machines
    names = listing((f"'{task.label}'" for task in tasks), most=4)
    who, another = f"the machine of task {names} sets", "A second one"
    if len(tasks) > 1:
        who, another = f"the machines of tasks {names} set", "One more of each"
    elif tasks[0].machines > 1:
        who, another = f"the {tasks[0].machines} machines of task {names} set", "One more"
    team = _teams([plan.headcount for plan in plans])
    said = f"For {team}, {who} the takt, at {_takt(first, first.shortest_takt)}."
    gains = [
        _takt(plan, plan.takt_with_another) + (f" with {plan.headcount}" if len(plans) > 1 else "")
        for plan in plans
        if plan.takt_with_another and plan.takt_with_another < (plan.shortest_takt or 0)
    ]
    if not gains:
        return f"{said} No shorter takt was found with {another.lower()}."
    return f"{said} {another} would allow {listing(gains)}."


def _takt(plan: Plan, takt: float | None) -> str:
    """The takt with all its decimals, since one that is rounded down would not be kept."""
    return f"{plain(takt)} {plan.result.instance.time_unit}".strip() if takt else MISSING


def remarks(staffing: Staffing) -> list[str]:
    """What the figures rest on."""
    output = next((plan.output for plan in staffing.plans if plan.output), None)
    unproved = [plan.headcount for plan in staffing.plans if plan.takt and not plan.is_shortest]
    said = []
    if staffing.missing:
        team = _teams(list(staffing.missing), "or")
        said.append(f"The search was stopped before it had a plan for {team}.")
    if unproved:
        team = _teams(unproved, "or")
        said.append(f"For {team}, a longer search might find a shorter takt.")
    if output:
        said.append(f"The plans {_PARALLEL[staffing.plans[0].result.strategy]}.")
        said.append(f"Real output is that of an unpaced line with {real.buffer_places(output)}.")
        said += [real.variation_note(output), real.shift_note(staffing.instance), real.LEFT_OUT]
    if output and staffing.demand:
        said.append("A demand counts as met if 95% of shifts make it.")
    return list(filter(None, said))


def plan_table(staffing: Staffing, takt_as_text: bool = False) -> Table:
    """A row for each plan.

    Print rounds numbers to two decimals, so it needs `takt_as_text` to show all of the takt.
    """
    instance = staffing.instance
    headings = ["People", in_unit("Takt", instance.time_unit), "Shortest", "On paper"]
    headings += [output_heading(instance), "Nine shifts in ten", "For each person"]
    headings += ["Moves", "From today", "Note"]
    rows = [_row(plan, takt_as_text) for plan in staffing.plans]
    return without_blank_columns(Table(headings, rows))


def _row(plan: Plan, takt_as_text: bool) -> list[Cell]:
    shifts = plan.output.shifts if plan.output else None
    notes = [
        "No layout" if plan.takt is None else "",
        "Set by a machine" if plan.machines else "",
        f"{plan.spare:,} spare" if plan.spare else "",
    ]
    return [
        plan.headcount,
        plain(plan.takt) if plan.takt and takt_as_text else plan.takt,
        plan.shortest_takt if plan.slack else None,
        shifts.planned if shifts else None,
        output_figure(plan.output) if plan.output else None,
        real.usual_range(shifts) if shifts else None,
        per_person(plan),
        f"{plan.change.moves:,}\u00a0from\u00a0{plan.neighbour}" if plan.neighbour else None,
        _moves_from_today(plan),
        "; ".join(filter(None, notes)),
    ]


def plan_sentences(plan: Plan) -> Iterator[str]:
    """One plan in words: its takt, its real output, and how it follows from its neighbour."""
    evaluation = plan.result.evaluation
    if evaluation is None:
        yield f"No layout for {people(plan.headcount)} {_none_found(plan)}."
        yield from map(str, plan.result.issues)
        return
    takt = _takt(plan, plan.takt)
    yield f"{line_size(evaluation)} at a takt of {takt}. {_against_shortest(plan)}"
    if plan.spare:
        why = ", who would not shorten the takt" if plan.is_shortest else ""
        yield f"That leaves {people(plan.spare)} spare{why}."
    if plan.machines:
        yield _machine_advice([plan])
    if plan.output:
        shifts = plan.output.shifts
        spread = f", and nine shifts in ten make {real.usual_range(shifts)}" if shifts else ""
        yield f"The line makes {real.made(plan.output)}{spread}. {real.bottleneck(plan.output)}"
    if plan.neighbour:
        effort = f"takes {count(plan.change.moves, 'move')}"
        change = effort if plan.change.handovers else "changes nothing"
        yield f"From the plan for {people(plan.neighbour)}, it {change}."


def new_station_note(plan: Plan) -> str:
    """A sentence on the station that is put in before others. Empty if none is."""
    if (station := plan.change.new_station) is None:
        return ""
    return (
        f"Station {station} is new, so those after it count one higher. A task that stays with its "
        "operator is no move."
    )


def _against_shortest(plan: Plan) -> str:
    shortest = f"the shortest {'possible' if plan.is_shortest else 'found'}"
    said = f"That is {shortest}."
    if plan.slack:
        said = f"To save moves, that is {percent(plan.slack)} above {shortest}."
    if plan.is_shortest or not plan.result.cycle_time_bound:
        return said
    return f"{said} No takt below {_takt(plan, plan.result.cycle_time_bound)} is possible."


def handover_title(plan: Plan) -> str:
    return f"From {plan.neighbour} to {people(plan.headcount)}, and back"


def handover_table(plan: Plan) -> Table:
    """The handovers from the neighbouring plan. Read from right to left, they lead back."""
    ends = f"With {people(plan.neighbour or 0)}", f"With {people(plan.headcount)}"
    return output_advice.handover_table(plan.result.instance, plan.change, ends)


def task_table(staffing: Staffing) -> Table:
    """Where each task is done with each headcount."""
    laid_out = {plan.headcount: plan.result for plan in staffing.plans if plan.result.layout}
    rows: list[list[Cell]] = [
        [task.id, task.name, *(_places(result, task) for result in laid_out.values())]
        for task in staffing.instance.ordered_tasks
    ]
    return without_blank_columns(Table(["Task", "Name", *map(people, laid_out)], rows))


def _places(result: Result, task: Task) -> Cell:
    """Where the task is done. If that is at several workplaces, each names its products."""
    products: dict[Place, list[str]] = {}
    for product in task.times:
        if result.layout and (place := result.layout.place(product, task.id)):
            products.setdefault(place, []).append(product)
    if len(products) <= 1:
        return place_cell(result.instance, next(iter(products), None))
    name = result.instance.place_name
    return "; ".join(f"{name(place)} ({listing(products[place])})" for place in sorted(products))
