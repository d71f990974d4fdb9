import csv as csv_module
import io
import random
import tempfile
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from mmal_core import InputError, Instance, Line, Product, Result, Rule, Task, evaluate
from mmal_core.export.results import assignment_csv, result_workbook
from mmal_core.io import read_instance, write_instance
from mmal_core.io.csv_out import csv_bytes, unguard
from mmal_core.model.parts import Limit, Option, Order
from mmal_core.model.usage import is_code
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import to_bytes
from tests.lines import example_layout, paper_example, tiny_line

FIXTURES = Path(__file__).parent / "fixtures"
HOSTILE = ["=1+1", "<b>x</b>", "</script>", "**x**", "螺栓"]
TRICKY = [
    *HOSTILE,
    *[
        "Total",
        "sum",
        "0",
        "-",
        "7",
        "007",
        "7.0",
        "7.1",
        "1,234",
        "3-5",
        "3",
        "5",
        "4",
        "[]",
        "[4]",
        "none",
        "n/a",
        "task",
        "time",
        "s",
        "min",
        "sd",
        "demand",
        "from",
        "to",
    ],
    *[
        "a b",
        "a",
        "b",
        "a,b",
        "a;=1",
        " a ",
        '"a"',
        "'a",
        "'=1",
        "@x",
        "a\nb",
        "a\r",
        "\t",
        "_x000D_",
    ],
    *[
        "<r>a</r>",
        '="7"',
        "e\u0301",
        "product",
        "value",
        "rule",
        "Takt",
        "Manual",
        "tool",
        "cost",
        "all",
        "pred",
        "ST1",
        "st01",
        "2024-01-02",
        "sep=;",
        "\\",
    ],
]
texts = st.sampled_from(TRICKY) | st.text(max_size=6)
labels = texts.filter(str.strip)
amounts = st.sampled_from([0, 1, 1.234, 1234, 0.1 + 0.2, 1e-7, 1e12]) | st.floats(0, 1e6)
times = st.sampled_from([1, 60, 1.234, 1 / 3]) | st.floats(1e-6, 1e6)
stations = st.lists(st.integers(1, 40), max_size=3) | st.just(range(2, 50))


@st.composite
def instances(draw):
    ids = draw(st.lists(labels, min_size=1, max_size=6, unique=True))
    names = draw(st.lists(labels, min_size=1, max_size=3, unique=True))
    tasks = [
        Task(
            task,
            {name: draw(times) for name in names if n == 0 or draw(st.booleans())},
            draw(st.lists(st.sampled_from(ids[:n]), max_size=3)) if n else (),
            name=draw(texts),
            equipment_cost=(cost := draw(amounts)),
            costs_by_station=draw(st.lists(amounts, max_size=3)) if cost else (),
            allowed_stations=draw(stations),
            current_stations=draw(stations),
            tools=draw(st.lists(labels, max_size=2)),
        )
        for n, task in enumerate(ids)
    ]
    line = Line(
        cycle_time=draw(st.none() | times),
        max_stations=draw(st.none() | st.integers(1, 5000)),
        max_tasks_per_station=draw(st.none() | st.integers(1, 9)),
        station_cost=draw(st.none() | amounts),
        beta=draw(st.none() | amounts),
        move_cost=draw(amounts),
        max_operators=draw(st.integers(1, 4)),
        peak_percent=draw(st.floats(100, 1000)),
        max_tools_per_station=draw(st.none() | st.integers(1, 4)),
        assumed_equipment_percent=draw(st.floats(0, 100)),
        assumed_move_percent=draw(st.sampled_from([0, 3])),
    )
    mixes = st.dictionaries(labels, times, max_size=2)
    pairs = draw(st.lists(st.permutations(ids), max_size=2)) if len(ids) > 1 else []
    return Instance(
        draw(st.permutations(tasks)),
        [
            Product(name, draw(amounts if n else times), mixes=draw(mixes))
            for n, name in enumerate(names)
        ],
        line,
        [Rule(draw(st.sampled_from(["together", "apart"])), *pair[:2]) for pair in pairs],
        name=draw(labels),
        time_unit=draw(st.sampled_from(["", "s", "min", "beats"])),
        tool_costs=draw(st.dictionaries(labels, amounts, max_size=3)),
        station_names=draw(st.lists(labels, max_size=4, unique=True)),
    )


@st.composite
def real_lines(draw):
    """Lines with options, limits, positions and machines."""
    line = draw(instances())
    products = st.sampled_from(list(line.shares))
    codes = draw(st.lists(labels.filter(is_code), min_size=1, max_size=3, unique=True))
    sides = draw(st.sampled_from([["L", "R"], ["left", "E", "in side"], ["1", "-"]]))
    limits = draw(st.lists(labels, max_size=2, unique=True))
    tasks = [
        replace(
            task,
            usage=draw(st.sampled_from(["", codes[0], f"!{codes[0]} | {codes[-1]}"])),
            amounts={name: draw(times) for name in limits},
            value_class=draw(st.sampled_from(["", "value", "necessary", "waste", "walk"])),
            allowed_positions=draw(st.lists(st.sampled_from(sides), max_size=2)),
            current_position=draw(st.sampled_from(["", *sides])),
            machine_time=draw(st.just(0) | times),
            machines=draw(st.integers(1, 3)),
            variation=draw(st.sampled_from([None, 0, 0.5, 12])),
        )
        for task in line.tasks
    ]
    rates = st.dictionaries(products, st.floats(0, 1), max_size=1)
    options = [
        Option(c, draw(st.floats(0, 1)), take_rates=draw(rates), name=draw(texts)) for c in codes
    ]
    chosen = st.lists(st.sampled_from(codes), max_size=2)
    orders = [Order(p, draw(chosen), draw(st.integers(1, 9)), id=draw(texts)) for p in line.shares]
    return replace(
        line,
        tasks=tasks,
        line=replace(line.line, max_operators=1, positions=draw(st.sampled_from(["", sides]))),
        options=options,
        orders=draw(st.sampled_from([orders, orders, []])),
        limits=[Limit(name, 5, draw(st.sampled_from(["once", "per unit"]))) for name in limits],
    )


@pytest.mark.parametrize("target", ["folder", "line.zip", "line.xlsx"])
@settings(max_examples=70, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(instances() | real_lines())
def test_write_then_read_is_identical(target, instance):
    with tempfile.TemporaryDirectory() as folder:
        write_instance(instance, Path(folder) / target)
        again = read_instance(Path(folder) / target)
    assert again == instance
    assert (again.name, again.time_unit) == (instance.name, instance.time_unit)


HEADINGS = (
    *("task", "name", "predecessors", "time", "Takt", "value", "parameter", "product", "model"),
    *("demand", "volume", "tool", "cost", "rule", "station", "from", "to", "before", "after"),
)


@pytest.mark.parametrize("word", HEADINGS)
def test_names_that_are_words_of_headings_read_back(word, tmp_path):
    rng = random.Random(word)
    for target in ("folder", "line.zip") * 5 + ("line.xlsx",):
        ids, products = rng.sample(HEADINGS, 4), {word: 1, rng.choice(HEADINGS): 2}
        tasks = [
            Task(task, products, rng.sample(ids[:n], n // 2), name=rng.choice(["", "1", *HEADINGS]))
            for n, task in enumerate(ids)
        ]
        line = Instance(
            tasks,
            [Product(name, 1) for name in products],
            rules=[Rule("apart", *ids[:2])],
            name=word,
            tool_costs=dict.fromkeys(rng.sample(HEADINGS, 2), 1),
            station_names=rng.sample(HEADINGS, 2),
        )
        write_instance(line, tmp_path / target)
        again = read_instance(tmp_path / target)
        assert (again, again.name) == (line, word)


def test_an_export_may_be_given_a_title_or_a_table_beside_its_own(tmp_path):
    write_instance(line := paper_example(), tmp_path)
    demand = parsed((tmp_path / "products.csv").read_bytes())
    (tmp_path / "products.csv").unlink()
    tasks = parsed((tmp_path / "tasks.csv").read_bytes())
    beside = [[*row, "", *more] for row, more in zip_longest(tasks, demand, fillvalue=["", ""])]
    for rows in ([["Our line"], *tasks, [], *demand], [*tasks, [], *demand], beside):
        (tmp_path / "tasks.csv").write_bytes(csv_bytes(rows))
        assert read_instance(tmp_path) == line


def test_an_export_may_be_given_one_time_and_a_column_of_ticks_for_each_product(tmp_path):
    write_instance(paper_example(), tmp_path)
    (tmp_path / "equipment_costs.csv").unlink()
    (tmp_path / "tasks.csv").write_text("task,name,time,A,B\n1,Fit,4,x,x\n2,Seal,3,,x\n")
    assert [task.times for task in read_instance(tmp_path).tasks] == [{"A": 4, "B": 4}, {"B": 3}]


def test_writing_over_an_earlier_line_leaves_none_of_it(tmp_path):
    for seed in range(30):
        write_instance(line := tiny_line(seed, rules=True), tmp_path)
        assert read_instance(tmp_path) == line


def stored_line():
    tasks = [
        Task(
            "OP 10", {"Car": 12.5, "=Van": 14}, name="=1+1", equipment_cost=3, current_stations=[1]
        ),
        Task(
            "Total",
            {"Car": 8},
            ["OP 10"],
            name="螺栓",
            costs_by_station=[1, 2],
            allowed_stations=[1, 2],
        ),
        Task("7.0", {}, ["OP 10", "Total"], name=" padded "),
    ]
    line = Line(cycle_time=30, beta=0.5, move_cost=2)
    products, rules = [Product("Car", 60), Product("=Van", 40)], [Rule("apart", "OP 10", "Total")]
    return Instance(tasks, products, line, rules, name="Stored line", time_unit="s")


@pytest.mark.parametrize("name", ["version-1.zip", "version-1.xlsx"])
def test_version_1_files_still_read(name):
    line = read_instance(FIXTURES / name)
    assert (line, line.name, line.time_unit) == (stored_line(), "Stored line", "s")


def stored_line_2():
    line = stored_line().with_line(max_operators=2, peak_percent=140, max_tools_per_station=3)
    return replace(
        line.with_assumed_prices(),
        tasks=[replace(line.tasks[0], tools=["Press", "Manual", "a; b"]), *line.tasks[1:]],
        products=[replace(p, mixes={"winter": 1 + n}) for n, p in enumerate(line.products)],
        tool_costs={"Press": 40.5, "Laser": 7},
        station_names=["ST010", "2", "Bench, left"],
    )


@pytest.mark.parametrize("name", ["version-2.zip", "version-2.xlsx"])
def test_version_2_files_still_read(name):
    line = read_instance(FIXTURES / name)
    assert (line, line.name, line.time_unit) == (stored_line_2(), "Stored line", "s")


def stored_line_3():
    return stored_line_2().with_line(max_moves=0, shift_minutes=510, break_minutes=45)


@pytest.mark.parametrize("name", ["version-3.zip", "version-3.xlsx"])
def test_version_3_files_still_read(name):
    assert read_instance(FIXTURES / name) == stored_line_3()


def stored_line_4():
    line = stored_line_2().with_line(
        max_operators=1,
        positions="L;R;inside",
        floor_cost=7,
        max_headcount=9,
        variation=12,
        buffer=2,
    )
    first = replace(
        line.tasks[0],
        usage="TOW & !(NAV | ROOF)",
        amounts={"Rack mm": 400, "strain": 2.5},
        value_class="walk",
        allowed_positions=["L", "inside"],
        current_position="L",
        machine_time=40,
        machines=2,
        variation=0,
    )
    return replace(
        line,
        tasks=[first, *line.tasks[1:]],
        options=[
            Option("TOW", 0.2, take_rates={"=Van": 0.45}, name="Tow bar"),
            *(Option(code, 0.3, group="top") for code in ("NAV", "ROOF")),
        ],
        orders=[Order("Car", ["TOW", "NAV"], 3, id="007"), Order("=Van", ["TOW"]), Order("Car")],
        orders_are_drawn=True,
        limits=[Limit("Rack mm", 900), Limit("strain", 13, "per unit")],
    )


@pytest.mark.parametrize("name", ["version-4.zip", "version-4.xlsx"])
def test_version_4_files_still_read(name):
    line = read_instance(FIXTURES / name)
    assert (line, line.name, line.time_unit) == (stored_line_4(), "Stored line", "s")


@pytest.mark.parametrize(
    ("line", "version"), [(stored_line_2, 2), (stored_line_3, 3), (stored_line_4, 4)]
)
def test_a_line_is_written_in_the_oldest_version_that_holds_it(line, version, tmp_path):
    write_instance(line(), tmp_path)
    assert f"format_version,{version}" in (tmp_path / "line.csv").read_text("utf-8")


def test_a_newer_format_is_refused(tmp_path):
    write_instance(paper_example(), tmp_path)
    path = tmp_path / "line.csv"
    path.write_bytes(path.read_bytes().replace(b"format_version,2", b"format_version,99"))
    with pytest.raises(InputError, match=r"format version 99.*Update MMAL"):
        read_instance(tmp_path)


def test_one_csv_file_cannot_hold_a_line(tmp_path):
    with pytest.raises(InputError, match="folder"):
        write_instance(paper_example(), tmp_path / "line.csv")


def test_a_scenario_file_gives_its_line(tmp_path):
    (tmp_path / "plan.mmal").write_bytes(to_bytes(workspace_of(stored_line())))
    assert read_instance(tmp_path / "plan.mmal", beta=3) == stored_line().with_line(beta=3)


def parsed(data, separator=","):
    return list(
        csv_module.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=separator)
    )


@settings(derandomize=True, database=None, deadline=None)
@given(st.text("=+-@';\t\r\n a1", min_size=1, max_size=6))
def test_csv_runs_no_formula_and_reads_back(text):
    data = csv_bytes([["x", text, -2.0]])
    [[_, written, number]] = parsed(data)
    assert (unguard(written), number) == (text, "-2")
    cells = [written, *(cell for row in parsed(data, ";") for cell in row)]
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)


def solved(instance, layout):
    evaluation = evaluate(instance, layout)
    return Result(
        instance=instance,
        strategy="parallel",
        solver="cbc",
        status="feasible",
        layout=layout,
        evaluation=evaluation,
    )


def sheets_of(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")


def test_the_result_workbook():
    example = paper_example()
    sheets = sheets_of(
        result_workbook(solved(replace(example, tasks=example.tasks[::-1]), TABLE_4))
    )
    assert list(sheets)[:5] == ["Summary", "Yamazumi", "Stations", "Work lists", "Assignment"]
    assert ["Cost", 74] in sheets["Summary"]
    assert [row[1] for row in sheets["Stations"][1:]] == [6.8, 6.6, 7.2, 7.2, 7.2]
    last_for_a = [row[2:] for row in sheets["Work lists"] if row[:2] == [5, "A"]]
    assert last_for_a == [[1, "8", None, 4, 4], [2, "9", None, 2, 6], [3, "10", None, 2, 8]]
    assert ["8", None, "yes", 5, 3] in sheets["Assignment"]


def test_the_result_workbook_lists_moves_and_rules():
    example, today = paper_example(), TABLE_4.moved("5", 3).stations_by_task()
    tasks = [replace(task, current_stations=today[task.id]) for task in example.tasks]
    line = replace(example, tasks=tasks, rules=[Rule("apart", "1", "9")]).with_line(move_cost=10)
    sheets = sheets_of(result_workbook(solved(line, TABLE_4)))
    assert sheets["Moves"][1:] == [["5", None, "3", "4", 12]]
    assert sheets["Rules"][1:] == [["1", "apart from", "9"]]


def test_names_stay_as_typed_in_exports(tmp_path):
    example = paper_example()
    line = replace(
        example, tasks=[replace(t, name=n) for t, n in zip(example.tasks, HOSTILE * 2, strict=True)]
    )
    result = solved(line, TABLE_4)
    assert [row[1] for row in sheets_of(result_workbook(result))["Assignment"][1:6]] == HOSTILE
    write_instance(line, tmp_path / "line.xlsx")
    assert [
        row[1] for row in sheets_of((tmp_path / "line.xlsx").read_bytes())["tasks"][1:6]
    ] == HOSTILE
    rows = parsed(assignment_csv(result))
    assert rows[1] == ["1", "A", "1", "1", "'=1+1", "3", "3"]
    assert len(rows) == 21


def test_a_result_without_a_layout_is_not_exported():
    with pytest.raises(InputError, match="no layout"):
        result_workbook(
            Result(instance=paper_example(), strategy="parallel", solver="cbc", status="unknown")
        )
