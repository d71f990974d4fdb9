"""Time studies as plants keep them, and MMAL's own work lists."""

import pytest

from mmal_core import Instance, Product, Task
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.export.results import assignment_csv, result_workbook
from mmal_core.io.sheets import File
from mmal_core.model.layout import Layout
from tests.io.files import (
    IDS,
    NAMES,
    PLAIN,
    TIMES,
    VAN,
    csv,
    only_issue,
    read,
    reading,
    table,
    twin,
    xlsx,
)
from tests.io.test_writing import solved

TIMED = table("Task|Time", IDS, TIMES)
PAIRS = [(1, 2), (1, 3), (2, 4), (3, 4), (4, 5)]
STUDY = table("Operation|Time", [*NAMES, "Seal lid", "Add label"], [*TIMES, 9, 14])
TOTAL = 138.5


def matrix(label=str):
    ticks = [[label(a), *(int((a, b) in PAIRS) for b in range(1, 6))] for a in range(1, 6)]
    return [["", *map(label, range(1, 6))], *ticks]


def times_of(line):
    return [task.times["A"] for task in line.tasks]


@pytest.mark.parametrize(
    "links",
    [
        ", ".join(f"({a},{b})" for a, b in PAIRS),
        " ".join(f"{a}-{b}" for a, b in PAIRS),
        list(zip(("from", "to"), *PAIRS, strict=True)),
        list(zip(*PAIRS, strict=True)),
        matrix("T{}".format),
        [[row[0], *(f"{n}.0" for n in row[1:])] for row in matrix()],
    ],
)
def test_links_that_run_across_or_are_labelled_otherwise(links):
    assert read(csv(TIMED), csv(links, "b.txt")) == twin()


def test_a_matrix_below_the_times_or_before_them():
    assert read(xlsx(Study=[*TIMED, [], *matrix()])) == twin()
    rows = [[*row, time] for row, time in zip(matrix(), ["Time", *TIMES], strict=True)]
    assert read(xlsx(Study=rows)) == twin()


@pytest.mark.parametrize("corner", ["", "Task"])
@pytest.mark.parametrize("marks", [(0, 1), ("", "x"), ("0.0", "1.0")])
@pytest.mark.parametrize("at", [1, 6])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_a_matrix_with_a_row_of_times(corner, marks, at, is_mirrored):
    head, *body = zip(*matrix(), strict=True) if is_mirrored else matrix()
    rows = [[corner, *head[1:]], *([task, *(marks[n] for n in ticks)] for task, *ticks in body)]
    rows.insert(at, ["Time", *TIMES])
    assert read(csv(rows)) == read(xlsx(Study=rows)) == twin()


def test_a_matrix_with_a_row_of_times_keeps_tasks_that_tick_nothing():
    rows = [["", *IDS], ["1", "", *"xxxx"], *([task] for task in IDS[1:]), ["Time", *TIMES]]
    assert [task.predecessors for task in read(xlsx(Study=rows)).tasks] == [(), *[("1",)] * 4]


def test_times_between_blanks_are_no_table_of_pairs():
    times = [[3, "", "", ""], [4, "", 2, 3], [5, "", 1, 2], [6, "", 3, 4], [7, 9, 4, 5]]
    headings = ["task", *(f"time_{product}" for product in "ABCD")]
    line = read(csv([headings, *([task, *row] for task, row in zip(IDS, times, strict=True))]))
    assert [task.times.get("C") for task in line.tasks] == [None, 2, 1, 3, 4]


def test_names_across_with_no_headings():
    line = read(csv([NAMES, TIMES]), tasks_across=True)
    assert times_of(line) == TIMES


def test_readings_numbered_under_one_heading():
    readings = [[n, time - 1, time, time + 1] for n, time in zip(IDS, TIMES, strict=True)]
    file = xlsx(Study=[["No", "Observed time (s)"], ["", 1, 2, 3], *readings])
    assert only_issue(file).field == "time_columns"
    assert times_of(read(file, combine_times="mean")) == TIMES


@pytest.mark.parametrize(
    "headings", ["Obs A|Obs B", "Cyclic work|Periodic work", "Value|Non-value", "Hand|Machine"]
)
def test_like_columns_that_are_headed_as_parts_are_asked_about(headings):
    file = csv(table(f"Task|{headings}", IDS, TIMES, [time + 1 for time in TIMES]))
    assert only_issue(file).field == "time_columns"


def test_one_light_product_among_several_raises_no_question():
    columns = [TIMES, TIMES, [time + 2 for time in TIMES], [2, 9, 4, 3, 8]]
    line = read(csv(table("Task|Sedan|Wagon|Coupe|Kit", IDS, *columns)))
    assert list(line.shares) == ["Sedan", "Wagon", "Coupe", "Kit"]


@pytest.mark.parametrize("label", ["Total", "Pump"])
def test_figures_below_the_total_are_asked_about(label):
    file = csv([*STUDY, [label, TOTAL], ["Operators", 4]])
    assert "below it tasks too: 'Operators'?" in only_issue(file).message
    assert read(file, below_total="skip").total_time == {"A": TOTAL}
    assert read(file, below_total="tasks").total_time == {"A": TOTAL + 4}


@pytest.mark.parametrize("last", [["Subtotal", 10], ["Total", TOTAL + 10]])
def test_rows_that_a_later_total_counts_are_tasks(last):
    rows = [*STUDY, ["Subtotal", TOTAL], ["Wipe", 4], ["Wrap", 6], last]
    assert read(csv(rows)).total_time == {"A": TOTAL + 10}


def test_a_sheet_whose_ids_go_on_counting_may_be_a_section():
    file = xlsx(Front=PLAIN, Back=[["No", "Operation", "SMV"], [6, "Wipe", 4], [7, "Wrap", 6]])
    assert "--sections" in only_issue(file).fix


@pytest.mark.parametrize(
    "text",
    [
        "TASKS\n1 4\n2 5\n3 6\nPRECEDENCE\n1,2\n2,3\n",
        "# times\n4 5 6 7\n# arcs\n1,2\n2,3\n",
        "[tasks]\ntask,time\n1,4\n2,5\n3,6\n[links]\nfrom,to\n1,2\n2,3\n",
        "TIMES\n1 4\n2 5\n3 6\nLINKS\n1 2\n2 3\n",
    ],
)
def test_text_under_titles_is_read_section_by_section(text):
    line = read(csv(text, "line.txt"))
    assert (times_of(line)[:3], line.arc_count) == ([4, 5, 6], 2)


@pytest.mark.parametrize("ids", [IDS, NAMES, ["frame", "motor", "cable", "lid", "box"]])
@pytest.mark.parametrize("name", ["", "Fit it", "long " * 30_000], ids=["none", "short", "long"])
def test_the_work_lists_of_a_layout_read_back(ids, name):
    tasks = [
        Task(task, {"Car": time, "Van": time + 1}, name=name and f"{name}{n}", tools=tools)
        for n, (task, time, tools) in enumerate(
            zip(ids, TIMES, [("Press", "Oven"), (), ("Press",), (), ()], strict=True)
        )
    ]
    line = Instance(tasks, [Product("Car"), Product("Van")], station_names=["Bench", "Dock"])
    stations = dict(zip(ids, [1, 1, 1, 2, 2], strict=True))
    result = solved(line.with_line(cycle_time=99), Layout({"Car": stations, "Van": stations}))
    file = File("layout.csv", assignment_csv(result))
    assert read(file).tasks == line.tasks
    today = read(file, current_column="station")
    assert today.station_names == line.station_names
    assert {task.id: task.current_stations for task in today.tasks} == {
        task: (station,) for task, station in stations.items()
    }


def test_a_workbook_of_results_reads_back_with_its_layout_as_todays_line():
    line = twin(names=True, Car=TIMES, Van=VAN).with_line(cycle_time=90)
    car = dict(zip(IDS, [1, 1, 1, 2, 2], strict=True))
    layout = Layout({"Car": car, "Van": {"1": 1, "2": 1, "4": 2, "5": 3}})
    found = reading(File("result.xlsx", result_workbook(solved(line, layout))))
    assert (found.instance, found.is_ready) == (as_todays_line(line, layout), True)
    assert found.instance.tasks[4].current_stations == (2, 3)


def test_a_text_too_long_for_a_cell_says_that_it_was_cut():
    line = Instance([Task("1", {"A": 4}, name="long " * 8000)], [Product("A")]).with_line(
        cycle_time=9
    )
    file = File("result.xlsx", result_workbook(solved(line, Layout({"A": {"1": 1}}))))
    [answer] = only_issue(file).answers.values()
    assert read(file, **answer).tasks[0].name.endswith("(cut here: the text has 40,000 characters)")
