"""The line's parameters, each declared once.

A parameter's flag, widget, row in `line.csv`, stored field, range check and entry in the manual all
follow from its declaration in `Line`.
"""

import re
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from mmal_core.model import limits

# A count is a whole number, a time is in the unit of the task times, and names are one text with
# semicolons between them.
Kind = Literal["time", "count", "money", "percent", "minutes", "names"]


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """All that is known about one field of `Line`."""

    name: str = ""
    default: float | str | None = None
    kind: Kind
    least: float = 0
    most: float = limits.MAX_AMOUNT
    label: str
    help: str
    unset: str  # What holds while the parameter is not given.
    symbol: str = ""  # Its letter in the paper and the manual.
    headings: str = ""  # What else a user's file may call it, in lower case and without spaces.
    since: int  # The first version of the stored formats that can hold it.

    # "higher" says that a higher value keeps every layout, at the same cost. "higher alone" says
    # the same of a line on which no station has a second operator.
    looser: Literal["higher", "higher alone"] | None = None
    offer: str = ""  # The words on a button that sets it, with {} for the value.

    shapes_layout: bool = True  # False if no layout's cost or validity depends on it.

    # Where the user meets it: at once, folded away, or only in files.
    shown: Literal["first", "folded", "never"] = "folded"


def _parameter(**facts: Any) -> Any:
    parameter = Parameter(**facts)
    return field(default=parameter.default, metadata={"parameter": parameter})


@dataclass(frozen=True, kw_only=True)
class Line:
    """The line's parameters as the user gave them.

    None means "not given". `Instance` has the values in force.
    """

    cycle_time: float | None = _parameter(
        kind="time",
        most=limits.MAX_CYCLE_TIME,
        label="Takt",
        help="The time that each station has for one unit, in the unit of the task times.",
        unset="needed",
        symbol="C",
        headings="cycletime",
        since=1,
        looser="higher alone",
        offer="Use a takt of {}",
        shown="first",
    )
    max_stations: int | None = _parameter(
        kind="count",
        least=1,
        most=limits.MAX_STATIONS,
        label="Most stations",
        help="The most stations that the line may have. Fewer are opened if that is cheaper. "
        "If it is not given, a table of costs by station sets it.",
        unset="no limit",
        symbol="J",
        headings="maximumstations maxnumberofstations maximumnumberofstations",
        since=1,
        looser="higher",
        offer="Allow {} stations",
        shown="first",
    )
    max_tasks_per_station: int | None = _parameter(
        kind="count",
        least=1,
        label="Most tasks at a station",
        help="How many tasks one station has room to be equipped for, over all products.",
        unset="no limit",
        symbol="N",
        headings="maximumtasksperstation maxtasks",
        since=1,
        looser="higher",
        offer="Allow {} tasks at a station",
        shown="first",
    )
    station_cost: float | None = _parameter(
        kind="money",
        label="Cost of a station",
        help="What each open station costs, in the same money as the equipment.",
        unset="100, or β × C if that is more",
        symbol="F",
        headings="costperstation",
        since=1,
        shown="first",
    )
    beta: float | None = _parameter(
        kind="money",
        label="Price of uneven loads",
        help="The charge for each unit of time between the busiest and the lightest station. By "
        "default it is just too low to pay for an extra station. With 0, evenness is ignored.",
        unset="F / C",
        symbol="β",
        since=1,
        shown="first",
    )
    move_cost: float = _parameter(
        default=0.0,
        kind="money",
        label="Cost of a move",
        help="Added to a task's equipment cost at any station where it is not today. It counts "
        "only if tasks have a station today.",
        unset="0",
        since=1,
        shown="first",
    )
    max_operators: int = _parameter(
        default=1,
        kind="count",
        least=1,
        most=limits.MAX_OPERATORS,
        label="Most operators at a station",
        help="A task longer than the takt needs operators who take units in turn. Only a "
        "station with such a task gets more than one.",
        unset="1",
        symbol="K",
        headings="maximumoperators maxoperatorsperstation maximumoperatorsperstation",
        since=2,
        offer="Allow {} operators at a station",
    )
    peak_percent: float = _parameter(
        default=100.0,
        kind="percent",
        least=100,
        most=limits.MAX_PEAK_PERCENT,
        label="Peak for one product (%)",
        help="A heavy product may take this much of the takt at a station, if the average "
        "unit still fits. With 100, every product must fit.",
        unset="100",
        symbol="P",
        headings="peak",
        since=2,
        looser="higher alone",
        offer="Allow a peak of {}%",
    )
    max_tools_per_station: int | None = _parameter(
        kind="count",
        least=1,
        label="Most kinds of tool at a station",
        help="How many different tools or machines one station has room for.",
        unset="no limit",
        headings="maximumtoolsperstation maxtools",
        since=2,
        looser="higher",
        offer="Allow {} kinds of tool at a station",
    )
    max_moves: int | None = _parameter(
        kind="count",
        label="Most moves",
        help="The most tasks that may be set up at a station where they are not today.",
        unset="no limit",
        since=3,
        looser="higher",
        offer="Allow {} moves",
    )
    positions: str = _parameter(
        default="",
        kind="names",
        least=2,
        most=limits.MAX_POSITIONS,
        label="Positions round a unit",
        help="Where operators work on one unit at the same time, such as L;R or L;R;inside.",
        unset="none",
        headings="sides",
        since=4,
    )
    floor_cost: float | None = _parameter(
        kind="money",
        label="Cost of a station's floor",
        help="What each open station costs beside its operators.",
        unset="10% of F with positions, and else 0",
        since=4,
    )
    max_headcount: int | None = _parameter(
        kind="count",
        least=1,
        most=limits.MAX_STATIONS * limits.MAX_POSITIONS,
        label="Most operators on the line",
        help="The most operators that the whole line may have.",
        unset="no limit",
        headings="headcount",
        since=4,
        looser="higher",
        offer="Allow {} operators on the line",
    )
    variation: float | None = _parameter(
        kind="percent",
        most=limits.MAX_VARIATION,
        label="Variation of task times (%)",
        help="The standard deviation in percent of the time, for tasks that state none.",
        unset="10, assumed",
        since=4,
        shapes_layout=False,
    )
    buffer: int = _parameter(
        default=0,
        kind="count",
        most=limits.MAX_BUFFER,
        label="Buffer places between stations",
        help="How many units can wait between two stations of an unpaced line.",
        unset="0",
        headings="buffers bufferplaces",
        since=4,
        shapes_layout=False,
    )
    shift_minutes: float = _parameter(
        default=480.0,
        kind="minutes",
        least=1,
        most=1440,
        label="Length of a shift (min)",
        help="With its breaks. It turns a takt into units a shift.",
        unset="480",
        headings="shiftlength shift",
        since=3,
        shapes_layout=False,
    )
    break_minutes: float = _parameter(
        default=30.0,
        kind="minutes",
        most=1439,
        label="Breaks in a shift (min)",
        help="The time in each shift for which the line stands still.",
        unset="30",
        headings="breaks",
        since=3,
        shapes_layout=False,
    )
    assumed_equipment_percent: float = _parameter(
        default=0.0,
        kind="percent",
        most=100,
        label="Assumed price of a task (% of a station)",
        help="What each task's equipment is taken to cost, on a line that has no prices.",
        unset="0",
        since=2,
        shown="never",
    )
    assumed_move_percent: float = _parameter(
        default=0.0,
        kind="percent",
        most=100,
        label="Assumed cost of a move (% of a station)",
        help="What a move is taken to cost, on a line that gives no cost for one.",
        unset="0",
        since=2,
        shown="never",
    )

    def __post_init__(self) -> None:
        # Equal positions compare equal however they were written, also as a list.
        given: Any = self.positions
        text = ";".join(map(str, given)) if isinstance(given, list | tuple) else str(given or "")
        names = (name.strip() for name in re.split("[;,]", text))
        object.__setattr__(self, "positions", ";".join(filter(None, names)))


PARAMETERS: dict[str, Parameter] = {
    each.name: replace(each.metadata["parameter"], name=each.name) for each in fields(Line)
}
NEWEST_FORMAT = max(parameter.since for parameter in PARAMETERS.values())


def given_parameters(line: Line) -> dict[str, Any]:
    """The parameters that differ from their defaults, by name."""
    return {name: value for name, value in vars(line).items() if value != PARAMETERS[name].default}


def for_layout(line: Line) -> Line:
    """The line with its defaults for all parameters that no layout depends on."""
    idle: dict[str, Any] = {
        name: each.default for name, each in PARAMETERS.items() if not each.shapes_layout
    }
    return replace(line, **idle)
