"""The stored format, as JSON. Earlier versions are the same without the keys marked below.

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
FIRST_WITH_WORKSPACE = 3
FIRST_WITH_DOUBTS = 4
NEWEST_VERSION = max(FIRST_WITH_DOUBTS, NEWEST_FORMAT)  # A line that needs a later one has it.
MOST_RECORDS = 1_000
_MOST_LINES = 50_000  # Each point of each scenario's sweep has one.

Item = TypeVar("Item")
Many = Annotated[list[Item], Field(fail_fast=True)]  # A million faulty items make one error.
Number = Annotated[float, PlainSerializer(lambda x: int(x) if x.is_integer() else x)]
Index = Annotated[int, Field(ge=0)]
StrategyName = Literal["parallel", "non-parallel"]
# The station of each [product][task], or 0 for none.
Stations = Many[Many[Annotated[int, Field(ge=0, le=1_000_000)]]]
Cells = dict[str, str | float]
Name = Annotated[str, Field(pattern=r"\S")]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


def _stored(parameter: Parameter) -> tuple[Any, Any]:
    """The type and the default of a parameter's stored field."""
    kinds: dict[str, Any] = {"count": int, "names": str}
    kind = kinds.get(parameter.kind, Number)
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
    after: Many[Many[Index]] = []  # indexes into `tasks`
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
    # From version 4:
    usage: Many[str] = []
    amounts: Many[dict[str, Number]] = []
    value_class: Many[str] = []
    allowed_positions: Many[Many[str]] = []
    current_position: Many[str] = []
    machine_time: Many[Number] = []
    machines: Many[int] = []
    task_variation: Many[Number | None] = []
    orders: Many[tuple[Index, Many[str], int, str]] = []  # product, options, quantity, id
    # code, take rate, take rates by product, group, name
    options: Many[tuple[str, Number, dict[str, Number], str, str]] = []
    orders_are_drawn: bool = False
    limits: Many[tuple[str, Number, Literal["once", "per unit"]]] = []


class PlacesRecord(Record):
    """A layout with positions, from version 4. Tasks are indexes into the line's `tasks`."""

    stations: Stations
    positions: Many[Many[str]]  # [product][task]
    order: Many[tuple[int, Many[Index]]]


LayoutRecord = Stations | PlacesRecord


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
    layout: LayoutRecord | None = None
    lower_bound: Number | None = None
    cycle_time_bound: Number | None = None
    seconds: Annotated[Number, Field(ge=0)] = 0.0
    trace: Many[tuple[Number, Number, Number | None]] = []  # seconds, best cost, current cost
    issues: Many[IssueRecord] = []
    notes: Many[str] = []


class ViewRecord(Record):
    line: Index = 0
    choices: dict[str, JsonValue] = {}
    results: Many[ResultRecord] = Field(default=[], max_length=MOST_RECORDS)
    layouts: Many[LayoutRecord] = Field(default=[], max_length=MOST_RECORDS)
    bound: Number | None = None  # From version 3.


class UploadRecord(Record):
    files: Many[tuple[str, str]]  # Each name, and its content in Base64.
    options: dict[str, Any] = {}
    any_order: bool = False
    relation: Literal["new", "undecided", "revision", "same"] = "new"


class TableEditsRecord(Record):
    changed: dict[str, Cells] = {}
    added: Many[tuple[str, Cells]] = []
    removed: Many[str] = []
    added_columns: Many[str] = []
    removed_columns: Many[str] = []


class EditsRecord(Record):
    tables: dict[str, TableEditsRecord] = {}
    values: dict[str, str | int | float | None] = {}
    renamed: dict[str, str] = {}
    fault: str = ""


class BoardRecord(Record):
    layout: LayoutRecord
    locked: Many[str] = []
    by_hand: bool = False
    found: ResultRecord | None = None


class WorkspaceRecord(Record):
    """A workspace. `line` is the line in use, so a reader need not apply the edits itself."""

    line: Index = 0
    settings: SettingsRecord = SettingsRecord()
    results: Many[ResultRecord] = Field(default=[], max_length=2)
    # From version 3:
    source: Index | None = None
    upload: Index | None = None
    columns: Many[str] = []
    news: Many[str] = []
    edits: EditsRecord = EditsRecord()
    draft: EditsRecord | None = None
    incoming: Index | None = None
    today: LayoutRecord | None = None
    takt_today: Number | None = None
    board: BoardRecord | None = None
    views: dict[str, ViewRecord] = Field(default={}, max_length=MOST_RECORDS)
    rank: int = 0
    received: bool = False
    doubts: Many[str] = []  # From version 4.


class Document(Record):
    """A whole scenario file.

    Each `line` and `source` above is an index into `lines`, and each upload one into `uploads`.
    Later lines list only where they differ from the first, so a sweep's points cost a few bytes.
    """

    format: str
    version: int
    lines: Many[LineRecord] = Field(min_length=1, max_length=_MOST_LINES)
    uploads: Many[UploadRecord] = Field(default=[], max_length=MOST_RECORDS)  # From version 3.
    scenario: WorkspaceRecord = WorkspaceRecord()
    named: dict[Name, WorkspaceRecord] = Field(default={}, max_length=MOST_RECORDS)
    pages: dict[str, ViewRecord] = Field(default={}, max_length=MOST_RECORDS)  # Before version 3.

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
