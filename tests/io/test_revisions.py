from dataclasses import replace

from mmal_core import Rule
from mmal_core.findings.revision import changes
from mmal_core.io import ReadOptions
from mmal_core.io.revisions import Stated, is_revision, with_entered
from tests.io.files import TIMES, VAN, twin, with_demand

FIRST = twin(names=True, Car=TIMES, Van=VAN)
SECOND = twin(names=True, Car=[13, *TIMES[1:]], Van=VAN)


def edited(line):
    tasks = [replace(task, equipment_cost=4, current_stations=(1,)) for task in line.tasks]
    line = replace(line, tasks=tasks, rules=[Rule("apart", "1", "5")], station_names=["Bench"])
    return with_demand(line, 3, 1).with_line(cycle_time=60, station_cost=500)


def test_what_was_entered_stays():
    line = with_entered(SECOND, Stated.by(FIRST), edited(FIRST))
    assert line == edited(SECOND)
    assert changes(edited(FIRST), line) == ["1 Place frame: time for Car 12 → 13."]


def test_what_the_files_change_wins():
    new = with_demand(SECOND, 5, 5).with_line(cycle_time=70)
    line = with_entered(replace(new, tasks=new.tasks[:4]), Stated.by(FIRST), edited(FIRST))
    assert (line.cycle_time, line.station_cost, line.shares["Van"], line.rules) == (
        70,
        500,
        0.5,
        (),
    )
    assert {"Cycle time: 60 → 70.", "Tasks removed: 5."} < set(changes(edited(FIRST), line))


def test_what_the_files_no_longer_give_is_gone():
    assert with_entered(SECOND, Stated.by(edited(FIRST)), edited(FIRST)) == SECOND


def test_another_line_is_no_revision():
    assert is_revision(SECOND, FIRST)
    assert not is_revision(twin(A=[1, 2, 3, 4, 5]), twin())


def test_choices_of_sheets_follow_the_file_to_its_new_name():
    options = ReadOptions(sheets=["a.xlsx, sheet 'Car'", "Van"]).for_file("a.xlsx", "b.xlsx")
    assert options.sheets == ("b.xlsx, sheet 'Car'", "Van")
