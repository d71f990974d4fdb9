"""What to say of a layout's real output."""

from collections.abc import Iterator

from mmal_core.findings.about import in_unit, station_cell, station_title
from mmal_core.findings.tables import Cell, Table, without_blank_columns
from mmal_core.model.instance import ASSUMED_VARIATION, Instance
from mmal_core.model.obstacles import slow_machines
from mmal_core.simulation.output import Output, StationTime, gain
from mmal_core.wording import count, number, percent, with_unit

LEFT_OUT = (
    "The simulation leaves out breakdowns, rework, changeovers, missing parts and operators who "
    "help each other."
)
_PROMISED_INTERVAL = 0.01  # As a part of the real cycle time.
_NOTABLE = 0.01  # A part of an operator's time that is worth a word.


def real_time(output: Output, time: float | None = None) -> str:
    """By default the real cycle time, to the four figures that a simulation can support."""
    time = output.real_cycle_time if time is None else time
    return with_unit(float(f"{time:.4g}"), output.instance.time_unit)


def made(output: Output) -> str:
    """'402 units a shift', or without a unit of time 'a unit every 67.2'."""
    if output.shifts is None:
        return f"a unit every {real_time(output)}"
    return f"{units(output.shifts.mean)} a shift"


def units(amount: float) -> str:
    """Whole units, unless there are only a few."""
    return count(round(amount), "unit") if amount >= 20 else f"{number(round(amount, 1))} units"


def verdict(output: Output) -> str:
    """The answer: units a shift and their range against the plan, or a paced line's relief."""
    if output.paced:
        return _paced_verdict(output)
    if (shifts := output.shifts) is None or not shifts.planned:
        takt = with_unit(output.instance.cycle_time, output.instance.time_unit)
        return (
            f"The line makes {made(output)}, which is {percent(output.part_of_plan)} of the units "
            f"that its takt of {takt} promises."
        )
    answer = f"The line makes about {made(output)}, against a plan of {shifts.planned:,}."
    if shifts.most - shifts.least < 1:
        return answer
    meeting = shifts.part_making(shifts.planned)
    often = {0: "hardly any", 100: "nearly all"}.get(round(100 * meeting), f"{meeting:.0%}")
    return (
        f"{answer} Nine shifts in ten make {shifts.least:,} to {shifts.most:,}, and {often} meet "
        "the plan."
    )


def _paced_verdict(output: Output) -> str:
    pace = f"Paced at its takt, the line makes {made(output)}"
    if next(slow_machines(output.instance), None):
        return f"A machine cannot keep the takt, so the line cannot be paced for {made(output)}."
    if not output.relief:
        return f"{pace}, and needs no relief work."
    minutes = relief_minutes_per_hour(output)
    amount = "less than 0.1" if minutes < 0.05 else number(round(minutes, 1))
    return f"{pace}, if relief workers do {amount} minutes of work an hour."


def relief_minutes_per_hour(output: Output) -> float:
    return 60 * output.relief / output.instance.cycle_time


def bottleneck(output: Output) -> str:
    """Which station holds the line back, and why. Empty if a paced line needs no relief."""
    here, instance = output.bottleneck, output.instance
    title = station_title(instance, here.number)
    if output.paced:
        overruns = f"{title} needs most relief: {percent(here.overruns)} of its units overrun."
        return overruns if here.relief else ""
    causes = [f"works {percent(here.working)} of the time"]
    if here.for_machines >= _NOTABLE:
        task = instance.task_by_id[max(here.machine_waits, key=here.machine_waits.__getitem__)]
        causes.append(f"waits {percent(here.for_machines)} for the machine of task '{task.label}'")
    if here.waiting >= _NOTABLE:
        causes.append(f"waits {percent(here.waiting)} for its other positions")
    return f"{title} is the bottleneck: it {', and '.join(causes)}."


def certainty(output: Output) -> str:
    """The real cycle time with its interval, and what was simulated."""
    run = f"{output.units:,} units were simulated, in random order"
    if output.paced:
        return f"{run}."
    low, high = output.confidence
    interval = f"{number(float(f'{low:.4g}'))} to {real_time(output, high)}"
    said = f"A unit is finished every {real_time(output)} (95% interval: {interval}). {run}, "
    said += f"with {buffer_places(output)}."
    if high - low > _PROMISED_INTERVAL * output.real_cycle_time:
        said += " The run ended before the interval had narrowed to 1%."
    return said


def buffer_places(output: Output) -> str:
    if not any(output.buffers):
        return "no buffer places"
    if len(set(output.buffers)) == 1:
        return f"{count(output.buffers[0], 'buffer place')} between stations"
    return f"{count(sum(output.buffers), 'buffer place')} in all"


def variation_note(output: Output) -> str:
    """Empty unless some variation is assumed."""
    if not output.assumed:
        return ""
    tasks = sum(1 for task in output.instance.tasks if task.times)
    which = (
        "every task" if len(output.assumed) == tasks else f"{len(output.assumed)} of {tasks} tasks"
    )
    return (
        f"Variation is assumed for {which}: a standard deviation of {number(ASSUMED_VARIATION)}% "
        "of the time. Stopwatch readings, or a variation column, give the real one."
    )


def shift_note(instance: Instance) -> str:
    line = instance.line
    if instance.units_per_shift(1.0) is None:
        return "The unit of the times is not known, so there are no figures for a shift."
    return (
        f"A shift has {number(line.shift_minutes)} minutes, {number(line.break_minutes)} of them "
        "breaks."
    )


def remarks(output: Output) -> list[str]:
    """What the answer rests on, and what is wrong with the layout."""
    return list(filter(None, _remarks(output)))


def _remarks(output: Output) -> Iterator[str]:
    yield variation_note(output)
    yield from map(str, slow_machines(output.instance))
    broken = {violation.kind for violation in output.evaluation.violations}
    if "assignment" in broken:
        yield "The layout does not place all of the work, and what it lacks is not simulated."
    if broken - {"assignment", "cycle_time", "machine_time"}:
        yield "The layout breaks rules, and is simulated as it stands."
    yield shift_note(output.instance)


def difference(before: Output, after: Output, names: tuple[str, str]) -> str:
    """How the second output compares with the first. `names` are such as "today's line"."""
    found, (first, second) = gain(before, after), names
    subject = second[:1].upper() + second[1:]
    if not found.is_clear:
        return f"{subject} makes as many units as {first}, as far as the simulation can tell."
    low, high = sorted((abs(found.low), abs(found.high)))
    amount = f"{percent(abs(found.part))} {'more' if found.part > 0 else 'fewer'} units"
    said = (
        f"{subject} makes {amount} than {first} (95% interval: {percent(low)} to {percent(high)})"
    )
    if before.shifts and after.shifts:
        return f"{said}: {made(after)} against {number(round(before.shifts.mean))}."
    return f"{said}."


def time_parts(here: StationTime, paced: bool) -> dict[str, float]:
    """The parts of a station's time by name, as the table and the chart show them."""
    if paced:
        return {"Working": here.working, "Waiting": here.waiting}
    return {
        "Working": here.working,
        "Waiting for a machine": here.for_machines,
        "Waiting for another position": here.waiting,
        "Blocked": here.blocked,
        "Starved": here.starved,
    }


def station_time_table(output: Output) -> Table:
    """A row for each station. A kind of waiting that no station has gets no column."""
    instance, rows = output.instance, []
    parts = [time_parts(here, output.paced) for here in output.stations]
    headings = [name for name in parts[0] if any(each[name] for each in parts)]
    for here, shares in zip(output.stations, parts, strict=True):
        row: list[Cell] = [station_cell(instance, here.number)]
        row += [percent(shares[name]) for name in headings]
        row += [percent(here.overruns), here.relief] if output.paced else [None, None]
        rows.append(row)
    relief = in_unit("Relief for each unit", instance.time_unit)
    return without_blank_columns(Table(["Station", *headings, "Units that overrun", relief], rows))
