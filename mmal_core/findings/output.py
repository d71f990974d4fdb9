"""What to say of a layout's real output."""

from collections.abc import Mapping, Sequence

from mmal_core.findings.about import (
    drawn_orders_note,
    in_unit,
    place_title,
    station_cell,
    station_title,
)
from mmal_core.findings.tables import Cell, Table, without_blank_columns
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import ASSUMED_VARIATION, Instance
from mmal_core.model.obstacles import slow_machines
from mmal_core.simulation.output import Output, Shifts, StationTime, gain
from mmal_core.wording import count, number, percent, with_unit

LEFT_OUT = (
    "The simulation leaves out breakdowns, rework, changeovers, missing parts and operators who "
    "help each other."
)
_PROMISED_INTERVAL = 0.01  # As a part of the real cycle time.
_VISIBLE = 0.0005  # A smaller part of a station's time would read as 0%.
_NOTABLE = 0.01  # A part of an operator's time that is worth a word.


def real_time(output: Output, time: float | None = None) -> str:
    """A time in words, by default the real cycle time. A simulation supports four figures."""
    time = output.real_cycle_time if time is None else time
    return with_unit(float(f"{time:.4g}"), output.instance.time_unit)


def made(output: Output) -> str:
    """Such as '402 units a shift', or without a unit of time 'a unit every 67.2'."""
    if output.shifts is None:
        return f"a unit every {real_time(output)}"
    return f"{units(output_figure(output))} a shift"


def units(amount: float) -> str:
    """So many units in words. They are rounded to whole ones, unless there are only a few."""
    return count(round(amount), "unit") if amount >= 20 else f"{number(round(amount, 1))} units"


def output_heading(instance: Instance) -> str:
    """What `output_figure` counts."""
    has_shifts = instance.units_per_shift(1.0) is not None
    return "Units a shift" if has_shifts else "Units in a time of 1,000"


def output_figure(output: Output) -> float:
    """The real output as one number, to four figures."""
    amount = output.shifts.mean if output.shifts else 1000 / output.real_cycle_time
    return float(f"{amount:.4g}")


def usual_range(shifts: Shifts) -> str:
    """What nine shifts in ten make."""
    return f"{shifts.least:,} to {shifts.most:,}"


def verdict(output: Output, subject: str = "The line") -> str:
    """The answer: units a shift and their range against the plan, or a paced line's relief."""
    if output.paced:
        return _paced_verdict(output, subject.lower())
    if (shifts := output.shifts) is None or not shifts.planned:
        takt = with_unit(output.instance.cycle_time, output.instance.time_unit)
        return (
            f"{subject} makes {made(output)}, which is {percent(output.part_of_plan)} of the units "
            f"that its takt of {takt} promises."
        )
    answer = f"{subject} makes about {made(output)}, against a plan of {shifts.planned:,}."
    if shifts.most - shifts.least < 1:
        return answer
    meeting = shifts.part_making(shifts.planned)
    often = {0: "hardly any", 100: "nearly all"}.get(round(100 * meeting), f"{meeting:.0%}")
    return f"{answer} Nine shifts in ten make {usual_range(shifts)}, and {often} meet the plan."


def _paced_verdict(output: Output, subject: str) -> str:
    pace = f"Paced at its takt, {subject} makes {made(output)}"
    if next(slow_machines(output.instance), None):
        return f"A machine cannot keep the takt, so the line cannot be paced for {made(output)}."
    if not output.relief:
        return f"{pace}, and needs no relief work."
    return f"{pace}, if relief workers do {_relief(output)} minutes of work an hour."


def _relief(output: Output) -> str:
    minutes = relief_minutes_per_hour(output)
    return "less than 0.1" if 0 < minutes < 0.05 else number(round(minutes, 1))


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


def tightest_workplace(evaluation: Evaluation) -> str:
    """Who has least time to spare, on the unit that takes them longest."""
    instance, time_unit = evaluation.instance, evaluation.instance.time_unit
    here = max(evaluation.workplaces, key=lambda each: each.slowest_load)
    who = here.slowest_product if len(instance.variants) > 1 else "a unit"
    time, takt = (
        with_unit(here.slowest_load, time_unit),
        with_unit(evaluation.cycle_time, time_unit),
    )
    shared = f" for each of {here.operators} operators" if here.operators > 1 else ""
    peak = instance.line.peak_percent
    allowed = f" and a peak of {number(peak)}%" if peak > 100 else ""
    return (
        f"{place_title(instance, here.place)} is the tightest: {who} takes {time}{shared}, "
        f"against a takt of {takt}{allowed}."
    )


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
    """A sentence on the variation that is assumed. Empty if none is."""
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


def warnings(output: Output) -> list[str]:
    """What could make the answer mislead: assumed variation, and a layout that breaks rules."""
    said, broken = [variation_note(output)], {each.kind for each in output.evaluation.violations}
    if "assignment" in broken:
        said.append(
            "The layout does not place all of the work, and what it lacks is not simulated."
        )
    if output.instance.line.peak_percent > 100 and not output.paced:
        said.append("This is for an unpaced line. A line on a conveyor is paced.")
    if "cycle_time" in broken:
        said.append("The layout does not keep its takt even on paper.")
    if broken - {"assignment", "cycle_time", "machine_time"}:
        said.append("The layout breaks rules, and is simulated as it stands.")
    return list(filter(None, said))


def remarks(output: Output) -> list[str]:
    """What the answer rests on, and what is wrong with the layout or its machines."""
    instance = output.instance
    return [*warnings(output), *map(str, slow_machines(instance)), shift_note(instance)]


def small_print(output: Output) -> list[str]:
    """What a chart of the stations' time shows, how sure it is, and what was left out."""
    terms = (
        "A station is blocked while it cannot pass a finished unit on, and starved while it has "
        "none."
    )
    said = ["" if output.paced else terms, certainty(output), drawn_orders_note(output.instance)]
    return list(filter(None, [*said, LEFT_OUT]))


def difference(before: Output, after: Output, names: tuple[str, str]) -> str:
    """How the second output compares with the first. `names` are such as "today's line"."""
    found, first, subject = gain(before, after), names[0], _capitalised(names[1])
    if not found.is_clear:
        return f"{subject} makes as many units as {first}: any difference is within the noise."
    low, high = sorted((abs(found.low), abs(found.high)))
    amount = f"{percent(abs(found.part))} {'more' if found.part > 0 else 'fewer'} units"
    said = f"{subject} makes {amount} than {first}"
    if percent(low) != percent(high):
        said += f" (95% interval: {percent(low)} to {percent(high)})"
    if before.shifts and after.shifts:
        new, old = (number(output_figure(each)) for each in (after, before))
        return f"{said}: {new} a shift against {old}."
    return f"{said}."


def against_today(today: Output, output: Output) -> str:
    if not output.paced:
        return difference(today, output, ("today's line", "this layout"))
    return f"Today's line makes {made(today)}, with {_relief(today)} minutes of relief an hour."


def _capitalised(name: str) -> str:
    return name[:1].upper() + name[1:]


def comparison_verdict(outputs: Mapping[str, Output]) -> str:
    """The last of some unpaced layouts against the first, by their names."""
    first, *others = outputs
    if not others:
        return verdict(outputs[first])
    return difference(outputs[first], outputs[others[-1]], (first, others[-1]))


def comparison_table(outputs: Mapping[str, Output]) -> Table:
    """A row for each layout. Unpaced ones are set against the first."""
    first = next(iter(outputs.values()))
    rows = [[_capitalised(name), *_compared(first, each)] for name, each in outputs.items()]
    headings = ["Layout", "Planned a shift", "Really made", "Nine shifts in ten", "A unit every"]
    headings += ["Against the first", "Relief (min an hour)", "Bottleneck"]
    return without_blank_columns(Table(headings, rows))


def _compared(first: Output, output: Output) -> list[Cell]:
    shifts, station = output.shifts, station_title(output.instance, output.bottleneck.number)
    planned = shifts.planned if shifts else None
    if output.paced:
        relief = round(relief_minutes_per_hour(output), 1)
        return [planned, None, None, None, None, relief, station if output.relief else None]
    really: list[Cell] = [None, None, real_time(output)]
    if shifts:
        really = [output_figure(output), usual_range(shifts), None]
    return [planned, *really, None if output is first else _change(first, output), None, station]


def _change(before: Output, after: Output) -> str:
    found = gain(before, after)
    if not found.is_clear:
        return "Within the noise"
    return f"{percent(abs(found.part))} {'more' if found.part > 0 else 'fewer'}"


def comparison_note(outputs: Sequence[Output]) -> str:
    """What unpaced layouts that were simulated together rest on."""
    buffers = {buffer_places(each) for each in outputs}
    places = buffers.pop() if len(buffers) == 1 else "the buffer places that each has"
    said = [f"Simulated as an unpaced line with {places}, which is not held to the takt."]
    if len(outputs) > 1:
        said.append("All layouts get the same units, and the same luck at each task.")
    said += [note for each in outputs if (note := variation_note(each))][:1]
    return " ".join(said)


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


def notable_parts(output: Output) -> list[str]:
    """The names of the parts that take a visible share of some station's time."""
    parts = [time_parts(here, output.paced) for here in output.stations]
    return [name for name in parts[0] if any(each[name] >= _VISIBLE for each in parts)]


def station_time_table(output: Output) -> Table:
    """A row for each station. A kind of waiting that no station has gets no column."""
    instance, rows = output.instance, []
    parts = [time_parts(here, output.paced) for here in output.stations]
    headings = notable_parts(output)
    for here, shares in zip(output.stations, parts, strict=True):
        row: list[Cell] = [station_cell(instance, here.number)]
        row += [percent(shares[name]) for name in headings]
        row += [percent(here.overruns), here.relief] if output.paced else [None, None]
        rows.append(row)
    relief = in_unit("Relief for each unit", instance.time_unit)
    return without_blank_columns(Table(["Station", *headings, "Units that overrun", relief], rows))
