"""Every sheet and column is used or left out, and what could change the answer is asked about."""

import random

import pytest

from mmal_core.io import ReadOptions
from mmal_core.io.editing import EditedLine
from mmal_core.io.log import Question
from mmal_core.io.reader import read_files, read_order_list
from mmal_core.model.parts import Limit
from tests.io.files import csv, only_issue, read, reading, table, xlsx

NAMES = [
    "Seat hub",
    "Press bearing",
    "Lace spokes",
    "True rim",
    "Tape rim",
    "Mount tyre",
    "Inflate",
]
TIMES = [14, 22, 48, 36, 10, 26, 12]
IDS = list(range(1, 8))
LINKS = ["", "1", "2", "3", "3", "4 5", "6"]
SIDES = ["left", "RH", "either", "L", "", "R", "E"]
PACE = [110, 90, 100, 105, 95, 120, 100]
RATED = [round(time * pace / 100, 9) for time, pace in zip(TIMES, PACE, strict=True)]
READINGS = [[time + step for time in TIMES] for step in (-1, 2, -1)]
IN_TURN = [time for row in READINGS for time in row]
CLOCK = [sum(TIMES[: n + 1]) for n in range(7)]
HAND, WALK = [time - 2 for time in TIMES], [2] * 7
AUTO = ["", 40, "", 55, "", "", 30]


def times_of(line):
    return [next(iter(task.times.values()), 0) for task in line.tasks]


def first_answers(*files, **options):
    """The reading after the first answer to each question, and how many were asked."""
    chosen = ReadOptions(**options)
    for asked in range(4):
        found = read_files(files, chosen)
        if not (
            questions := [i for i in (*found.issues, *found.doubts) if isinstance(i, Question)]
        ):
            return found.require(), asked
        chosen = chosen.answered(next(iter(questions[0].answers.values())))
    raise AssertionError(found.issues)


def under(*keys):
    """A column of times for each key, in which each task stands once."""
    return [
        [t if n % len(keys) == k else "" for n, t in enumerate(TIMES)] for k in range(len(keys))
    ]


def clock(seconds):
    return [f"{second // 60}:{second % 60:02}" for second in seconds]


ASKED = {
    "running clock": table("Element|Reading", NAMES, clock(CLOCK)),
    "running total": table("Vorgang|Zeit", NAMES, CLOCK),
    "start and end": table(
        "Step|Start|End",
        NAMES,
        [5 + c - t for c, t in zip(CLOCK, TIMES, strict=True)],
        [5 + c for c in CLOCK],
    ),
    "row for each reading": table("Cycle|Element|Time", sorted([1, 2, 3] * 7), NAMES * 3, IN_TURN),
    "readings by id": table(
        "Task|Run|Time", IDS * 3, [f"Obs {n // 7 + 1}" for n in range(21)], IN_TURN
    ),
    "readings, odd headings": table("Nro|Vaihe|Kesto", range(1, 22), NAMES * 3, IN_TURN),
    "row for each unit": [["Cycle", *NAMES], *([n, *row] for n, row in enumerate(READINGS * 4, 1))],
    "frequency": table(
        "Vorgang|Zeit|Häufigkeit", NAMES, [7, 22, 12, 36, 100, 26, 12], [2, 1, 4, 1, "1/10", 1, ""]
    ),
    "auto": table(
        "Element|Manual|Auto|Walk|Total time",
        NAMES,
        HAND,
        AUTO,
        WALK,
        [t + (a or 0) for t, a in zip(TIMES, AUTO, strict=True)],
    ),
    "machine": table("Element|Manual time|Machine time|Walk time", NAMES, HAND, AUTO, WALK),
    "motions": table(
        "Task|Get|Place", NAMES, [t / 2 - 1 for t in TIMES], [t / 2 + 1 for t in TIMES]
    ),
    "sides": table("Task|Time LH|Time RH", NAMES, *under("L", "R")),
    "stations": table("Task|Ann|Bo|Cy", NAMES, *under(1, 2, 3)),
    "operators": table("Task|Operator 1|Operator 2", NAMES, *under(1, 2)),
    "side by side": [
        ["No", "Front", "Sec", "", "No", "Back", "Sec"],
        *([n, NAMES[n - 1], TIMES[n - 1], "", n, NAMES[n + 3], TIMES[n + 3]] for n in (1, 2, 3)),
        [4, NAMES[3], TIMES[3]],
    ],
    "stacked": [
        *(
            ["Station A"],
            ["No", "Task", "Time"],
            *([n, NAMES[n - 1], TIMES[n - 1]] for n in (1, 2, 3, 4)),
        ),
        *(
            ["Station B"],
            ["No", "Task", "Time"],
            *([n, NAMES[n + 3], TIMES[n + 3]] for n in (1, 2, 3)),
        ),
    ],
    "workings": [
        *table("Operation|Time", NAMES, TIMES),
        [],
        ["Stations needed", 4],
        ["Line efficiency", 0.84],
    ],
    "workings, odd labels": [
        *table("Vorgang|Zeit", NAMES, TIMES),
        [],
        ["Werker", 4],
        ["Auslastung", 0.8],
    ],
    "statistics, odd labels": [
        *table("Vorgang|Zeit", NAMES, TIMES),
        ["Kleinster", 10],
        ["Größter", 48],
        ["Schnitt", 24],
    ],
    "counts": table(
        "Task|Time per occurrence|Kertaa", NAMES, [7, 22, 12, 36, 10, 26, 12], [2, 1, 4, 1, 1, 1, 1]
    ),
    "from and to": table("Step|From|To", NAMES, clock([0, *CLOCK[:-1]]), clock(CLOCK)),
    "time of day": table("Step|Clock", ["Begin", *NAMES], [900, *(900 + c for c in CLOCK)]),
    "readings under one name": [
        ["Element", "Time"],
        *(["" if k else NAMES[n], READINGS[k][n]] for n in range(7) for k in range(3)),
    ],
    "units with a date": [
        ["Date", "Unit", *NAMES],
        *(["2 May", n, *row] for n, row in enumerate(READINGS * 4, 1)),
    ],
    "fractions": table("Task|Time|Lot", NAMES, [2 * time for time in TIMES], ["1/2"] * 7),
    "count and total": table(
        "Task|Sec|Qty|Total", NAMES, [7, 22, 12, 36, 10, 26, 12], [2, 1, 4, 1, 1, 1, 1], TIMES
    ),
    "opaque time": table("No|Task|Pred|Weight", IDS, NAMES, LINKS, TIMES),
    "blocks in a grid": [
        *(["Bay 1", "", "Bay 2"], ["Task", "Time"] * 2),
        *([NAMES[n], TIMES[n], NAMES[n + 2], TIMES[n + 2]] for n in (0, 1)),
        *([], ["Bay 3", "", "Bay 4"], ["Task", "Time"] * 2),
        *([NAMES[4], TIMES[4], NAMES[6], TIMES[6]], [NAMES[5], TIMES[5]]),
    ],
    "bare Yamazumi": table("Station 1|Station 2", TIMES[:4], [*TIMES[4:], ""]),
    "loads below": [*table("No|Task|Time", IDS, NAMES, TIMES), [], ["S1", "", 84], ["S2", "", 84]],
    "second table": [
        *table("Operation|Time", NAMES, TIMES),
        [],
        ["Worker", "Load"],
        ["Ann", 84],
        ["Bo", 84],
    ],
}


@pytest.mark.parametrize("rows", ASKED.values(), ids=ASKED)
def test_the_likeliest_answer_gives_the_right_times(rows):
    line, asked = first_answers(xlsx(Study=rows))
    assert (times_of(line), len(line.products), asked > 0) == (TIMES, 1, True)


def test_the_shapes_also_give_sides_stations_machines_and_variation():
    def tasks(shape):
        return first_answers(csv(ASKED[shape]))[0].tasks

    assert [task.allowed_positions for task in tasks("sides")[:2]] == [("L",), ("R",)]
    assert [task.current_stations for task in tasks("stations")[:3]] == [(1,), (2,), (3,)]
    for shape in ("side by side", "stacked"):
        assert [task.current_stations for task in tasks(shape)] == [(1,)] * 4 + [(2,)] * 3
    for shape in ("auto", "machine"):
        assert [task.machine_time for task in tasks(shape)] == [time or 0 for time in AUTO]
    assert tasks("row for each reading")[4].variation == 17.32


def test_a_fault_in_a_later_block_has_its_row_in_the_sheet():
    rows = [["Task", "Time"] * 2, ["Seat hub", 4, "Tape rim", 5], ["True rim", 6, "Inflate", "?"]]
    assert only_issue(csv(rows), blocks="sections").row == 3


@pytest.mark.parametrize("heading", ["Rating", "Performance", "Tahti", "Tempo %"])
@pytest.mark.parametrize("has_mean", [False, True])
def test_a_rating_is_never_dropped_nor_taken_for_a_time(heading, has_mean):
    columns = [*READINGS, *[TIMES] * has_mean, PACE]
    file = csv(
        table(f"Element|Obs 1|Obs 2|Obs 3{'|Average' * has_mean}|{heading}", NAMES, *columns)
    )
    assert times_of(first_answers(file)[0]) == RATED


def test_a_rating_that_the_time_has_already_is_not_asked_about():
    file = csv(table("Element|Observed|Rating|Time", NAMES, TIMES, PACE, RATED))
    assert reading(file).is_ready
    assert times_of(read(file)) == RATED


def test_ticks_beside_readings_name_the_products():
    ticks = ["x", "x", "", "x", "x", "x", ""], ["x", "", "x", "x", "x", "x", "x"]
    file = csv(table("Element|Road|Gravel|1|2|3", NAMES, *ticks, *READINGS))
    assert read(file, combine_times="mean").total_time == {"Road": 108, "Gravel": 146}


@pytest.mark.parametrize(("yes", "no"), [("Sim", "Não"), ("○", "×"), ("✔️", "-"), ("ü", "")])
def test_ticks_are_read_in_other_languages_and_under_a_caption(yes, no):
    ticks = [yes, yes, no, yes, yes, yes, no], [yes, no, yes, yes, yes, yes, yes]
    rows = [["Task", "Time", "Applies to"], *table("||Road|Gravel", NAMES, TIMES, *ticks)]
    assert read(csv(rows)).total_time == {"Road": 108, "Gravel": 146}


def test_ticks_with_signs_of_their_own_are_asked_about():
    ticks = ["*", "*", "", "*", "*", "*", ""], ["G", "", "G", "G", "G", "G", "G"]
    line, asked = first_answers(csv(table("Task|Time|Road|Gravel", NAMES, TIMES, *ticks)))
    assert (line.total_time, asked) == ({"Road": 108, "Gravel": 146}, 1)


def test_a_task_for_all_is_also_for_a_product_that_only_the_demand_names():
    tasks = csv(table("Task|Time|Model", NAMES, TIMES, ["All"] * 6 + ["Road"]))
    demand = csv("product,demand\nRoad,3\nCity,1\n", "products.csv")
    assert read(tasks, demand, product_column="Model").total_time == {"Road": 168, "City": 156}


def test_numbers_under_no_known_heading_are_times_only_with_a_doubt():
    [doubt] = reading(csv(table("Frame|Ohm", NAMES, TIMES))).doubts
    assert "'Ohm' was read as the times" in doubt.message


def test_a_number_in_place_of_a_tick_multiplies_the_time():
    counts = [1, 2, 0, 1, 1, 1, 1], [1, 1, 1, 1, 3, 1, 0]
    line, _ = first_answers(csv(table("Task|Each|Road|Gravel", NAMES, TIMES, *counts)))
    assert line.total_time == {"Road": 142, "Gravel": 176}


def test_a_column_of_products_or_of_like_sized_parts_is_a_doubt():
    needs = ["All", "Road", "All", "All", "Gravel", "All", "All"]
    line, _ = first_answers(csv(table("Task|Time|Goes on", NAMES, TIMES, needs)))
    assert line.total_time == {"Road": 158, "Gravel": 146}
    file = csv(table("Task|Pred|Ready|Steady|Done", IDS, LINKS, TIMES, *READINGS[:2]))
    [doubt] = reading(file).doubts
    assert reading(file, **doubt.answers["Each is a product"]).is_ready
    assert read(file, **doubt.answers["Parts of one time: add them"]).total_time == {"A": 511}


COUNTS, SOME, MOST = [1, 2, 1, 4, 1, 1, 3], ["x", ""] * 3 + ["x"], ["x"] * 6 + [""]
ORDINARY = {
    "parts": table("Operation|Time per unit|Part count", NAMES, TIMES, COUNTS),
    "risk": table("Operation|Time|Risk rating", NAMES, TIMES, COUNTS),
    "checks": table("Operation|Time|Check frequency", NAMES, TIMES, ["1/10"] * 7),
    "remarks": table("Operation|Time|Safety|Quality", NAMES, TIMES, SOME, MOST),
    "like names": table("No|Operation|Time", IDS, ["Pick", "Screw", "Check"] * 2 + ["Pick"], TIMES),
    "gap": [*table("Operation|Time", NAMES[:6], TIMES[:6]), [], ["Wipe down", 12]],
}


@pytest.mark.parametrize("rows", ORDINARY.values(), ids=ORDINARY)
def test_what_only_resembles_a_time_study_does_not_stop_the_reading(rows):
    line = read(csv(rows))
    assert (times_of(line), len(line.products)) == (TIMES, 1)


def test_a_station_that_is_named_once_holds_for_the_rows_below():
    file = csv(table("Station|Task|Time", ["S1", "", "", "S2", "", "S3", ""], NAMES, TIMES))
    tasks = read(file, current_column="Station").tasks
    assert [task.current_stations[0] for task in tasks] == [1, 1, 1, 2, 2, 3, 3]


PAIRS = "1 2\n2 3\n3 4\n3 5\n4 6\n5 6\n6 7\n"
MATRIX = "".join(" ".join(str(int(f"{a} {b}" in PAIRS)) for b in IDS) + "\n" for a in IDS)
NUMBERED = "".join(f"{n} {time}\n" for n, time in enumerate(TIMES, 1))


@pytest.mark.parametrize(
    "text",
    [
        "7\n60\n" + "".join(f"{time}\n" for time in TIMES) + PAIRS,
        f"{NUMBERED}\n{PAIRS}",
        " ".join(map(str, TIMES)) + f"\n{MATRIX}",
        f"TIME_SECTION\n{NUMBERED}PRECEDENCE_SECTION\n{PAIRS}EOF\n",
    ],
)
def test_times_and_links_in_one_text_are_told_apart(text):
    line = read(csv(text, "line.txt"))
    assert (times_of(line), line.arc_count, line.tasks[5].predecessors) == (TIMES, 7, ("4", "5"))


def test_only_possible_times_are_offered_and_all_of_them():
    points, width = [3, 1, 4, 1, 5, 9, 2], [400, 200, 600, 0, 0, 300, 200]
    file = csv(
        table("Task|Setup time|VGZ|Ergo pts|Rack mm", NAMES, [*WALK[1:], 3], TIMES, points, width)
    )
    assert only_issue(file).message.endswith("task times: 'Setup time', 'VGZ'.")


def test_statistics_are_no_tasks():
    rows = [
        *table("Operation|Time", NAMES, TIMES),
        ["Longest task", 48],
        ["Std dev", 13.8],
        ["Min.", 10],
    ]
    assert times_of(read(csv(rows))) == TIMES


def plant_workbook():
    operators = ["010L", "010R", "010R", "020L", "020L", "020R", "020R"]
    usage = ["", "", "DISC", "", "!DISC", "all", ""]
    classes = ["VA", "NNVA", "VA", "NVA", "VA", "VA", "walk"]
    ticks = ["x"] * 7, ["x", "", "x", "x", "x", "x", "x"]
    headings = "Id|Description|Sec|Side|Option|Road|City|Follows|Op|Class|Ergo pts|Rack mm"
    return xlsx(
        Elements=table(
            headings, IDS, NAMES, TIMES, SIDES, usage, *ticks, LINKS, operators, classes, IDS, CLOCK
        ),
        Options=[["Code", "Description", "Take rate"], ["DISC", "Disc brake", 0.4]],
        Week=[["VIN", "Model", "Disc brake"], ["W1", "Road", "x"], ["W2", "City"], ["W3", "City"]],
        Line=[["Item", "Value"], ["Takt (s)", 70], ["Max rack mm", 900], ["Ergo pts limit", 20]],
    )


def test_a_plant_workbook_reads_with_no_option_and_offers_its_sides():
    found = reading(plant_workbook())
    line = found.require()
    assert (len(line.variants), line.mean_time) == (2, pytest.approx((158 + 2 * 98) / 3))
    assert line.limits == (Limit("Rack mm", 900), Limit("Ergo pts", 20, "per unit"))
    assert [task.value_class for task in line.tasks[:2]] == ["value", "necessary"]
    [doubt] = found.doubts
    assert '--positions "L;R"' in doubt.fix
    with_sides, without = (reading(plant_workbook(), **answer) for answer in doubt.answers.values())
    assert (with_sides.is_ready, without.is_ready, without.instance) == (True, True, line)
    tasks = with_sides.instance.tasks
    assert [task.allowed_positions for task in tasks[:3]] == [("L",), ("R",), ()]
    assert [(*task.current_stations, task.current_position) for task in tasks[2:4]] == [
        (1, "R"),
        (2, "L"),
    ]


ORDERS = {
    "lists": "Bastidor,Versión,Lleva\nW1,Road,DISC/BELL\nW2,City,BELL\nW3,City,\n",
    "ticks": "Week 12\nJob,Body,DISC,BELL\nW1,Road,x,x\nW2,City,,x\nW3,City,,\n",
    "slots": "VIN,Model,Option 1,Option 2\nW1,Road,DISC,BELL\nW2,City,BELL,\nW3,City,,\n",
    "rows": "Order,Model,Option\nW1,Road,DISC\nW1,Road,BELL\nW2,City,BELL\nW3,City,\n",
}


@pytest.mark.parametrize("text", ORDERS.values(), ids=ORDERS)
def test_orders_are_known_by_the_products_and_codes_that_they_name(text):
    rules = ["", "DISC+BELL", "-DISC", "", "DISC/BELL", "", ""]
    tasks = csv(table("Task|Only with|time_Road|time_City", NAMES, rules, TIMES, TIMES))
    line = read(tasks, csv(text, "week.csv"))
    assert [task.usage for task in line.tasks[:5]] == [
        "",
        "DISC & BELL",
        "!DISC",
        "",
        "DISC | BELL",
    ]
    orders = [(order.id, order.product, set(order.options)) for order in line.orders]
    assert orders == [
        ("W1", "Road", {"DISC", "BELL"}),
        ("W2", "City", {"BELL"}),
        ("W3", "City", set()),
    ]
    assert read_order_list(csv(text, "week.csv"), line).require() == line


def test_take_rates_are_known_by_their_codes_and_are_no_demand():
    tasks = table("Task|Time|Feature", NAMES, TIMES, ["", "DISC", "", "", "BELL", "", ""])
    line = read(xlsx(Tasks=tasks, Mix=[["Feature", "% of bikes"], ["DISC", 50], ["BELL", 20]]))
    assert (len(line.products), line.mean_time) == (1, pytest.approx(168 - 11 - 8))


def test_take_rates_may_stand_under_the_names_of_the_products():
    tasks = table("Task|time_Road|time_City|Option", NAMES, TIMES, TIMES, ["DISC"] + [""] * 6)
    line = read(xlsx(Tasks=tasks, Rates=[["Option", "Road", "City"], ["DISC", 0.5, 0.1]]))
    assert line.options[0].take_rates == {"Road": 0.5, "City": 0.1}


@pytest.mark.parametrize(("heading", "rule"), [("Option code", "TUBE"), ("When", "!DISC")])
def test_option_codes_without_orders_stop_the_reading(heading, rule):
    file = csv(table(f"Task|Time|{heading}", NAMES, TIMES, ["", "DISC", "", "", "", "", rule]))
    assert "no table of orders" in only_issue(file).message


@pytest.mark.parametrize(
    ("text", "seems"),
    [
        ("Week 9\nVIN,Model,Qty\nW1,Road,2\nW2,City,1\n", "seems to hold orders"),
        ("Frame,Bell,Rack\nF1,1,0\nF2,0,1\nF3,1,1\nF4,0,0\n", "like orders with their options"),
        ("Ref,Customer,Amount\nR1,Shop,120\nR2,Club,75\n", "list of orders, parts or people"),
        ("Task,Predecessors\n1,\n2,1\n3,2\n", "only tasks and their precedence"),
        ("product,demand\nRoad,3\nCity,1\n", "seems to hold demand"),
    ],
)
def test_a_file_without_tasks_is_told_what_it_seems_to_be(text, seems):
    assert seems in only_issue(csv(text)).message


def test_a_sheet_that_no_rule_reads_is_read_by_pointing():
    rows = [["Plan", "Time", "Task"], ["kg", 3], ["a", "b", "c", "d"], ["old", 9, 9, 9]]
    rows += [[len(name), time / 2, name, 2] for name, time in zip(NAMES, TIMES, strict=True)]
    rows += [[1, 2, "Spare", 3]]
    rows.insert(7, [0, 99, "Tea break", 1])
    roles = {"#1": "ignore", "B": "time", "c": "name", "d": "frequency"}
    found = reading(
        xlsx(Study=rows), first_row=5, last_row=12, skip_rows=[8], header_row=3, roles=roles
    )
    assert (times_of(found.require()), found.is_ready) == (TIMES, True)
    assert [task.name for task in found.instance.tasks] == NAMES
    assert found.understanding.cells["plant.xlsx, sheet 'Study'"][1].filled == ["kg", 3]
    assert list(found.understanding.task_rows.values()) == [[5, 6, 7, 9, 10, 11, 12]]
    uses = [(use.position, use.role, use.why_not) for use in found.understanding.uses]
    assert uses[:2] == [(0, "ignore", "as you asked"), (1, "time", "")]


def test_a_role_for_an_unknown_column_is_refused():
    file = csv(table("Task|Time", NAMES, TIMES))
    assert only_issue(file, roles={"Sied": "ignore"}).message == "There is no column 'Sied'."


def test_text_is_read_in_sections_by_its_arrows_or_split_at_spaces():
    sections = csv("Tasks: 3\nCycle time: 9\nTimes:\n4\n5\n6\nArcs:\n1,2\n1,3\n", "line.txt")
    graph = csv("digraph g {\n1 -> 2; 1 -> 3\n}", "links.txt")
    spaced = csv("1 4 2 3;\n2 5;1\n3 6;1\n", "line.txt")
    roles = {"A": "id", "B": "time", "E": "predecessors", "C": "ignore", "D": "ignore"}
    lines = [
        read(sections),
        first_answers(csv("task,time\n1,4\n2,5\n3,6\n"), graph)[0],
        read(spaced, split_at_spaces=True, roles=roles),
    ]
    assert [(times_of(line), line.arc_count) for line in lines] == [([4, 5, 6], 2)] * 3
    assert lines[0].cycle_time == 9


def test_a_broken_link_is_one_fault_however_many_products_list_it():
    rows = "Task,Model,Pred,Time\n" + "".join(f"1,{p},,5\n2,{p},1 9,6\n" for p in "ABC")
    assert "'9' is unknown" in only_issue(csv(rows)).message


def cluttered(seed):
    """A clean line with things added, and the columns, rows and sheets that were added."""
    rng = random.Random(seed)
    count = rng.randint(6, 18)
    ids = list(map(rng.choice([str, "OP{}0".format]), range(1, count + 1)))
    times = [rng.randint(5, 60) for _ in ids]
    links = ["", *(rng.choice(ids[:n]) for n in range(1, count))]

    def some(*choices):
        return [rng.choice(choices) for _ in ids]

    extras = {
        "Remark": some("", "", "new jig", "ask quality"),
        "Weight kg": some(1.5, 3, 12, 0.4),
        "Ergo pts": some(*range(9)),
        "Side": some("L", "R", "E"),
        "Critical": some("x", ""),
        "Rating": some(90, 100, 110),
        "Frequency": some(1, 2, 4),
        "Station": sorted(some("ST1", "ST2", "ST3")),
        "Paino": some(*range(70, 400)),
        "Old time": [time + 3 for time in times],
        "Owner": some("Ann Lee", "Bo Chen"),
        "Cumulative": [sum(times[: n + 1]) for n in range(count)],
    }
    added = rng.sample(sorted(extras), rng.randint(0, 4))
    columns = [("Time (s)", times), ("Predecessors", links), *((h, extras[h]) for h in added)]
    rng.shuffle(columns)
    columns.insert(0, (rng.choice(["Task", "No", "Op no"]), ids))
    rows = [list(row) for row in zip(*([h, *cells] for h, cells in columns), strict=True)]
    at = rows[0].index("Time (s)")
    figures = {
        "Total": sum(times),
        "Max": max(times),
        "Average": round(sum(times) / count, 2),
        "Stations needed": 4,
    }
    below = [
        [label, *[""] * (at - 1), figures[label]]
        for label in rng.sample(sorted(figures), rng.randint(0, 3))
    ]
    below = [[], *below, ["Checked in March"]] if "Stations needed" in str(below) else below
    above = rng.choice([[], [["Wheel line, spring"], []]])
    rows = above + rows + below
    numbers = [n for n, row in enumerate(rows, 1) if row and (row in above or row in below)]
    others = {
        "Notes": [["Ask about the jig"], ["Order gloves"]],
        "Skills": table("Task|Who", ids, some("Ann Lee", "Bo Chen")),
        "Shifts": [["Day", "Hours"], ["Monday", 7.5], ["Tuesday", 8]],
    }
    sheets = {name: others[name] for name in rng.sample(sorted(others), rng.randint(0, 2))}
    return xlsx(**sheets, Study=rows), (ids, times, links), added, numbers, list(sheets)


def without_the_additions(file):
    """Read the file, and answer each question about a column by leaving it out."""
    options = ReadOptions()
    while (found := read_files([file], options)).issues:
        answers = found.issues[0].answers
        label = next(
            a
            for a in answers
            if a in ("Leave it out", "Use only 'Time (s)'", "The tasks end above it")
        )
        options = options.answered(answers[label])
    return found


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_a_cluttered_line_reads_right_or_stops_and_lists_what_was_added(first):
    for seed in range(first, first + 40):
        file, (ids, times, links), columns, rows, sheets = cluttered(seed)
        found = without_the_additions(file)
        tasks = [
            (task.id, *task.times.values(), " ".join(task.predecessors))
            for task in found.instance.tasks
        ]
        assert tasks == list(zip(ids, times, links, strict=True)), seed
        left_out = found.understanding.left_out
        assert {item.column for item in left_out} >= set(columns), seed
        assert {item.row for item in left_out} >= set(rows), seed
        assert {item.file for item in left_out} >= {f"plant.xlsx, sheet '{s}'" for s in sheets}, (
            seed
        )
        if "Skills" in sheets or "Side" in columns:
            assert not found.is_ready, seed


def test_a_column_that_repeats_the_takt_gives_it():
    line = read(csv(table("Takt (min)|Task|Time (s)", [1.5] * 7, NAMES, TIMES)))
    assert (line.cycle_time, times_of(line)) == (90, TIMES)


@pytest.mark.parametrize(
    ("heading", "cell"), [("predecessors", "1..{}"), ("allowed_stations", "1-5000")]
)
def test_ranges_that_spell_out_too_much_are_refused(heading, cell, monkeypatch):
    monkeypatch.setattr("mmal_core.io.limits.MAX_LISTED", 1_000)
    rows = [["task", "time", heading], [1, 5], *([n + 1, 5, cell.format(n)] for n in range(1, 60))]
    issue = reading(csv(rows)).issues[-1]
    assert (issue.column, "more than 1,000" in issue.message) == (heading, True)


def test_a_line_that_was_read_raises_no_question_in_the_editor():
    rising = read(csv(table("Task|Time", NAMES, CLOCK)), times_are="durations")
    for line in (rising, read(plant_workbook()), read(plant_workbook(), line={"positions": "L;R"})):
        assert EditedLine.of(line).read().require() == line


def test_tasks_across_are_marked_by_their_columns():
    rows = [["Step", "Draft", *NAMES, "Spare"], ["Kesto", 99, *TIMES, 3], ["Paino", *range(9)]]
    marks = {"first_row": 3, "last_row": 9, "roles": {"#2": "time"}}
    assert times_of(read(csv(rows), tasks_across=True, **marks)) == TIMES


def test_each_doubt_goes_with_any_of_its_answers():
    for file in (cluttered(seed)[0] for seed in range(15)):
        for doubt in reading(file).doubts:
            for answer in doubt.answers.values():
                assert doubt not in reading(file, **answer).doubts


@pytest.mark.parametrize(("label", "asked"), [("Limit of rack mm", 0), ("Max shelf", 1)])
def test_a_limit_finds_its_column_or_is_asked_about(label, asked):
    tasks = table("Task|Time|Rack (mm)", NAMES, TIMES, ["400 mm", *[200] * 6])
    line, count = first_answers(xlsx(Study=tasks, Line=[["Item", "Value"], [label, 900]]))
    assert (line.limits, count) == ((Limit("Rack (mm)", 900),), asked)
    assert line.tasks[0].amounts == {"Rack (mm)": 400}


def test_a_column_can_be_both_the_ids_and_the_names():
    file = csv("Op,Time,After\nCut,3,\nWeld,4,Cut")
    found = reading(file, id_column="Op", name_column="Op")
    facts = dict(found.understanding.understood())
    assert [(task.id, task.name) for task in found.instance.tasks] == [("Cut",) * 2, ("Weld",) * 2]
    assert facts["Task ids"] == facts["Task names"] == "column 'Op'"


def test_the_standard_tables_bear_remarks_totals_and_capitals():
    tasks = table("TASK|TIME|AMOUNT_Rack|Current Position", IDS, TIMES, CLOCK, "LRLRLRL")
    line = read(
        csv(tasks, "tasks.csv"),
        csv("parameter,value,remark\npositions,L;R,checked\n", "line.csv"),
        csv("name,limit,counted,remark\nRack,900,once,checked\nTotal,900,,\n", "limits.csv"),
    )
    assert (line.positions, line.limits) == (("L", "R"), (Limit("Rack", 900),))
    assert (line.tasks[1].amounts, line.tasks[1].current_position) == ({"Rack": 36}, "R")


def test_a_group_of_options_has_one_spelling():
    options = csv("option,take_rate,group\nDISC,0.2,Brake\nRIM,0.7,BRAKE.\n", "options.csv")
    line = read(csv(table("task|time", IDS, TIMES), "tasks.csv"), options)
    assert {option.group for option in line.options} == {"Brake"}
