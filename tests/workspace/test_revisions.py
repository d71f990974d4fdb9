"""What a new version of a file inherits, when the user is asked, and what they are told."""

from mmal_core import ReadOptions
from mmal_core.findings.revision import reading_in_words
from mmal_core.io.sheets import File
from mmal_core.workspace import actions, uploads
from mmal_core.workspace.revisions import what_carries_over
from mmal_core.workspace.value import BLANK
from tests.workspace.files import ROWS, downloaded, loaded, plant, revised, typed, with_cell


def news(workspace):
    return " ".join(workspace.source.news)


def by_name(workspace):
    return {task.name: task for task in workspace.line.tasks}


def test_the_question_names_the_reading_the_edits_and_the_board():
    first = loaded(allowance=15, current_column="Station")
    first = actions.move(actions.set_takt(typed(first, "4", "tools", "Press"), 50), "3", 1, ["Car"])
    asked = uploads.take_files(first, [plant()])
    assert uploads.may_be_revision(asked)
    assert list(what_carries_over(asked)) == [
        "An allowance of 15% is added to every time.",
        "Today's line comes from “Station”.",
        "What you entered for takt (50).",
        "1 edit of yours under Tasks.",
        "The layout on the board, with 1 lock.",
    ]


def test_nothing_is_asked_if_nothing_would_change_the_files_line():
    second = uploads.take_files(loaded(), [plant(with_cell(0, 3, 13))])
    assert not second.incoming and news(second) == "1 Place frame: time for Car 12 → 13."


def test_a_new_version_that_cannot_be_read_at_first_is_still_asked_about():
    tasks = File("line.csv", b"task,name,predecessors,time\n1,Fit,,4\n2,Test,1,3\n3,Pack,2,3\n")
    first = typed(loaded(tasks), "2", "tools", "Press")
    head = b"task,name,predecessors,time,note\n1,Fit,,4,x\n2,Test,1,3,y\n"
    faulty = uploads.take_files(first, [File("line.csv", head + b"3,Pack,9,5,z\n")])
    assert faulty.incoming.reading.issues and not uploads.may_be_revision(faulty)
    mended = uploads.take_files(faulty, [File("line.csv", head + b"3,Pack,2,5,z\n")])
    assert uploads.may_be_revision(mended)
    assert by_name(uploads.decide(mended, is_revision=True))["Test"].tools == ("Press",)


def test_a_new_version_that_the_old_reading_does_not_fit_is_still_asked_about():
    first = typed(loaded(time_columns=["Time Car"]), "2", "tools", "Press")
    asked = uploads.take_files(first, [plant(products=("Saloon", "Van"))])
    assert uploads.may_be_revision(asked) and asked.line == first.line
    waiting = uploads.decide(asked, is_revision=True)
    second = uploads.read_again(waiting, ReadOptions(time_columns=["Time Saloon"]))
    assert not second.incoming and by_name(second)["Fit axle"].tools == ("Press",)


def test_a_download_inherits_nothing_from_an_upload_that_is_waiting():
    first = loaded()
    faulty = plant(with_cell(0, 3, "slow"), name="plant-data.xlsx")
    waiting = uploads.read_again(uploads.take_files(first, [faulty]), ReadOptions(allowance=15))
    assert uploads.take_files(waiting, [downloaded(first)]).line == first.line


def test_a_download_says_that_it_replaced_faulty_edits():
    faulty = typed(loaded(), "3", "time_Van", "slow")
    again = uploads.take_files(faulty, [downloaded(faulty)])
    assert not again.draft and "had a fault are gone" in news(again)


def test_edits_and_locks_follow_tasks_that_a_new_row_has_renumbered():
    first = typed(loaded(current_column="Station"), "4", "tools", "Press")
    editor = typed(first, "4", "predecessors", "2, 3").editor()
    editor.tables["tasks"].append(["6", "Pack", "5", "2", "2", "", "", "", "ST30"])
    editor.tables["rules"].append(["apart", "1", "6"])
    first = actions.move(actions.edit(first, editor), "3", 1, ["Car"])
    rows = [["1", "Unpack", "", 3, 3, "ST10"]]
    for task, name, before, *rest in ROWS:
        shifted = " ".join(str(int(each) + 1) for each in before.split())
        rows.append([str(int(task) + 1), name, shifted, *rest])
    second = revised(first, plant(rows))
    tasks = by_name(second)
    assert (tasks["Fit doors"].tools, tasks["Fit doors"].predecessors) == (("Press",), ("3", "4"))
    assert (tasks["Fit seats"].tools, tasks["Pack"].predecessors) == ((), (tasks["Test"].id,))
    assert [(rule.task_a, rule.task_b) for rule in second.line.rules] == [("2", "6a")]
    assert (second.locked, second.layout.assignment["Car"]["4"]) == ({"4"}, 1)
    assert "renumbered" in news(second) and "typed over" not in news(second)


def test_a_task_that_was_deleted_here_and_changed_in_the_file_comes_back_with_a_word():
    editor = (first := loaded()).editor()
    del editor.tables["tasks"][-1]
    first = actions.edit(first, editor)
    assert "Test" not in by_name(revised(first, plant(with_cell(0, 3, 13))))
    second = revised(first, plant(with_cell(4, 3, 33)))
    assert by_name(second)["Test"].times["Car"] == 33 and "the row of 5" in news(second)


def test_a_new_product_is_said_to_lack_a_demand():
    first = typed(loaded(), "Car", "demand", "300", "products")
    rows = [[*row[:5], 10, row[5]] for row in ROWS]
    second = revised(first, plant(rows, products=("Car", "Van", "Bus")))
    assert "The demand for Bus counts as 1" in news(second)


def test_a_choice_of_no_column_or_no_headings_is_put_in_words():
    options = ReadOptions(header_row=0, name_column="", tool_columns=[""])
    assert list(reading_in_words(options)) == [
        "There are no headings.",
        "Task names come from no column.",
        "Tools come from no column.",
    ]


def test_todays_takt_gives_way_only_to_a_file_with_other_stations_and_another_takt():
    first = actions.set_takt_today(loaded(current_column="Station"), 48)
    moved = with_cell(2, 5, "ST10")
    assert revised(first, plant(moved)).today.takt == 48
    assert revised(first, plant(takt=55)).today.takt == 48
    assert "Takt today: 48 → 55." in news(revised(first, plant(moved, takt=55)))


def test_one_of_several_files_is_asked_about_with_the_others_named():
    tasks = b"task,predecessors,time_A,time_B\n1,,4,5\n2,1,3,3\n"
    demand = File("products.csv", b"product,demand\nA,3\nB,1\n")
    first = uploads.take_files(BLANK, [File("tasks.csv", tasks), demand])
    asked = uploads.take_files(first, [File("tasks.csv", tasks + b"3,2,1,1\n")])
    assert list(what_carries_over(asked)) == ["What you uploaded with it before: products.csv."]
    assert uploads.decide(asked, is_revision=True).line.shares["A"] == 0.75


def test_a_file_that_was_mended_for_a_new_reading_says_what_it_changed():
    first = loaded(plant(with_cell(0, 5, "9-1")))
    waiting = uploads.read_again(first, ReadOptions(current_column="Station"))
    assert waiting.incoming.reading.issues
    assert "12 → 13" in news(uploads.take_files(waiting, [plant(with_cell(0, 3, 13))]))


def test_a_rule_that_is_typed_twice_does_not_multiply():
    editor = (first := loaded()).editor()
    editor.tables["rules"] += [["apart", "1", "4"], ["apart", "1", "4"]]
    twice = actions.edit(first, editor)
    later = actions.set_takt(twice, 50)
    assert later.edits.tables == twice.edits.tables
    again = uploads.take_files(later, [downloaded(later)])
    assert again.line == later.line
    assert actions.edit(again, again.editor()).edits == again.edits
