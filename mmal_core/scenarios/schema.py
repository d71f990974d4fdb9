"""Version 2 of the stored format, as JSON. Version 1 is the same without the keys marked below.

Saved files and sent links depend on every name and default here. Those of the line's parameters
come from their declarations, and a test keeps them from changing. A value equal to its default is
left out. Readers ignore unknown keys, so a key that can change an answer needs a new version.
"""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    JsonValue,
    PlainSerializer,
    create_model,
    field_serializer,
    field_validator,
)

from mmal_core.model.parameters import NEWEST_FORMAT, PARAMETERS, Parameter

FORMAT = "mmal-scenario"
VERSION = 2
NEWEST_VERSION = max(VERSION, NEWEST_FORMAT)  # A line with a later parameter has its version.
MOST_RECORDS = 1_000

Item = TypeVar("Item")
Many = Annotated[list[Item], Field(fail_fast=True)]  # A million faulty items make one error.
Number = Annotated[float, PlainSerializer(lambda x: int(x) if x.is_integer() else x)]
Index = Annotated[int, Field(ge=0)]
StrategyName = Literal["parallel", "non-parallel"]
Stations = Many[Many[Annotated[int, Field(ge=0, le=1_000_000)]]]  # [product][task]; 0 is none


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


def _stored(parameter: Parameter) -> tuple[Any, Any]:
    kind: Any = int if parameter.kind == "count" else Number
    return kind | None if parameter.default is None else kind, parameter.default


_FIELDS: dict[str, Any] = {name: _stored(parameter) for name, parameter in PARAMETERS.items()}
_Parameters: Any = create_model("Parameters", __base__=Record, **_FIELDS)


class LineRecord(_Parameters, Record):
    """An instance, column by column. An empty column means that no task has a value."""

    name: str = ""
    unit: str = ""
    products: Many[str]
    demand: Many[Number]
    tasks: Many[str]
    times: Many[Many[Number]]  # [product][task]
    after: Many[Many[Index]] = []  # positions in `tasks`
    names: Many[str] = []
    costs: Many[Number] = []
    station_costs: Many[Many[Number]] = []
    allowed: Many[Many[int]] = []
    today: Many[Many[int]] = []
    rules: Many[tuple[Literal["together", "apart"], Index, Index]] = []
    # From version 2:
    tools: Many[Many[str]] = []
    tool_costs: dict[str, Number] = {}
    mixes: Many[dict[str, Number]] = []  # [product]
    station_names: Many[str] = []


class SettingsRecord(Record):
    solver: Literal["auto", "search", "exact", "cbc", "isa", "sa"] = "auto"
    strategy: StrategyName = "parallel"
    objective: Literal["cost", "cycle-time"] = "cost"
    time_limit: Number = 10.0
    work_limit: Number | None = None
    seed: int = 0
    threads: int = 2
    memory_limit_mb: int = 2048
    initial_temperature: Number = 100.0
    final_temperature: Number = 0.01
    cooling_rate: Number = 0.9
    steps_per_temperature: int | None = None


class IssueRecord(Record):
    message: str
    fix: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    task: str | None = None
    product: str | None = None
    rule: int | None = None
    field: str | None = None
    cure: tuple[str, bool | int | float | str] | None = None  # From version 2.


class ResultRecord(Record):
    """A result without its cost, which the reader's evaluator works out."""

    line: Index = 0
    strategy: StrategyName = "parallel"
    solver: str = "auto"
    status: Literal["optimal", "feasible", "infeasible", "unknown"] = "feasible"
    layout: Stations | None = None
    lower_bound: Number | None = None
    cycle_time_bound: Number | None = None
    seconds: Annotated[Number, Field(ge=0)] = 0.0
    trace: Many[tuple[Number, Number, Number | None]] = []  # seconds, best cost, current cost
    issues: Many[IssueRecord] = []
    notes: Many[str] = []


class ScenarioRecord(Record):
    line: Index = 0
    settings: SettingsRecord = SettingsRecord()
    results: Many[ResultRecord] = Field(default=[], max_length=2)


class PageRecord(Record):
    line: Index = 0
    choices: dict[str, JsonValue] = {}
    results: Many[ResultRecord] = Field(default=[], max_length=MOST_RECORDS)
    layouts: Many[Stations] = Field(default=[], max_length=MOST_RECORDS)


class Document(Record):
    """Each `line` above is a position in `lines`. Later lines list only where they differ from
    the first, so a sweep's points cost a few bytes each."""

    format: str
    version: int
    lines: Many[LineRecord] = Field(min_length=1, max_length=MOST_RECORDS)
    scenario: ScenarioRecord = ScenarioRecord()
    named: dict[str, ScenarioRecord] = Field(default={}, max_length=MOST_RECORDS)
    pages: dict[str, PageRecord] = Field(default={}, max_length=MOST_RECORDS)

    @field_serializer("lines")
    def _as_differences(self, lines: list[LineRecord]) -> list[dict[str, Any]]:
        first, *later = lines
        return [
            first.model_dump(exclude_defaults=True),
            *(
                line.model_dump(include={k for k, v in line if v != getattr(first, k)})
                for line in later
            ),
        ]

    @field_validator("lines", mode="before")
    @classmethod
    def _from_differences(cls, lines: Any) -> Any:
        if isinstance(lines, list) and all(isinstance(line, dict) for line in lines):
            return [{**lines[0], **line} for line in lines]
        return lines
