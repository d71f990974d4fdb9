import json
import random
from contextlib import suppress
from dataclasses import fields, replace

import pytest

from mmal_core import Annealing, InputError, Issue, Line, Result, Settings, Task
from mmal_core.scenarios import schema
from mmal_core.scenarios.trust import BEST, SENDER, senders_claims
from mmal_core.workspace import actions, baseline, scenarios, uploads
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import from_bytes, to_bytes
from mmal_core.workspace.value import Workspace
from tests.lines import paper_example, tiny_line
from tests.scenarios.examples import (
    FIXTURES,
    TABLE_4,
    every_feature,
    every_version_2_feature,
    every_version_3_feature,
    every_version_4_feature,
    result_for,
    solved_example,
    spoiled,
    stored_work,
)

NO_IDS = {"tables": {"tasks": {"removed_columns": ["task"]}}}


def edited(change):
    content = json.loads(to_bytes(solved_example()))
    change(content)
    return json.dumps(content).encode()


def received(result, **settings):
    sent = workspace_of(result.instance, Settings(**settings), result)
    return from_bytes(to_bytes(sent))


def test_every_feature_reads_back():
    work = from_bytes(to_bytes(every_feature()), trusted=True)
    assert work == every_feature()
    assert (work.line.name, work.line.time_unit) == ("=1+1", "s")
    assert [work.is_current(r) for r in work.results.values()] == [True, False]


@pytest.mark.parametrize(
    ("version", "work"),
    [
        (1, every_feature),
        (2, every_version_2_feature),
        (3, every_version_3_feature),
        (4, every_version_4_feature),
    ],
)
def test_a_file_of_each_version_opens(version, work):
    data = (FIXTURES / f"version-{version}.mmal").read_bytes()
    assert json.loads(data)["version"] == version
    assert from_bytes(data, trusted=True) == work()


@pytest.mark.parametrize(
    ("version", "work"), [(3, every_version_3_feature), (4, every_version_4_feature)]
)
def test_work_is_written_in_the_oldest_version_that_holds_it(version, work):
    content = json.loads((FIXTURES / f"version-{version}.mmal").read_bytes())
    assert json.loads(to_bytes(work())) == content


def test_the_examples_use_every_field_of_the_format():
    content = json.loads(to_bytes(every_version_4_feature()))
    work = content["named"]["Version 3"]
    tables = [*work["edits"]["tables"].values(), *work["draft"]["tables"].values()]
    for records, kind in (
        (content["lines"], schema.LineRecord),
        ([content["scenario"], *content["named"].values()], schema.WorkspaceRecord),
        (content["uploads"], schema.UploadRecord),
        ([work["draft"]], schema.EditsRecord),
        (tables, schema.TableEditsRecord),
        ([work["board"]], schema.BoardRecord),
    ):
        assert {key for record in records for key in record} == set(kind.model_fields)


def test_the_format_has_a_place_for_every_field_of_the_model():
    def names(model):
        return {field.name for field in fields(model)}

    settings = names(Settings) - {"annealing"} | names(Annealing)
    assert settings == set(schema.SettingsRecord.model_fields)
    assert names(Issue) == set(schema.IssueRecord.model_fields)
    assert names(Line) <= set(schema.LineRecord.model_fields)
    assert names(Result) - set(schema.ResultRecord.model_fields) == {"instance", "evaluation"}
    assert len(names(Workspace)) == 11, "A new field of Workspace needs a key in WorkspaceRecord."
    assert len(names(Task)) == 17, "A new field of Task needs a column in LineRecord."


@pytest.mark.parametrize("seed", range(40))
def test_random_lines_with_plant_rules_read_back(seed):
    earlier = Result(instance=tiny_line(-seed), strategy="parallel", solver="sa", status="unknown")
    scenario = workspace_of(tiny_line(seed, rules=True), None, earlier)
    assert from_bytes(to_bytes(scenario)) == scenario


def test_a_proof_becomes_the_senders_claim_and_is_not_repeated_when_passed_on():
    scenario = from_bytes(to_bytes(solved_example()))
    result = scenario.results["parallel"]
    assert (result.layout, result.cost) == (TABLE_4, 74)
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    assert result.notes == (SENDER + "this layout is the best possible.",)
    assert senders_claims(replace(result, notes=(*result.notes, SENDER + "Stopped."))) == [BEST]
    assert from_bytes(to_bytes(scenario)) == scenario


def test_bounds_become_claims_and_the_result_stays_current():
    sent = result_for(
        paper_example(), TABLE_4, status="feasible", lower_bound=70, cycle_time_bound=8.5
    )
    scenario = received(sent, objective="cycle-time")
    result = scenario.results["parallel"]
    assert scenario.is_current(result)
    assert (result.lower_bound, result.cycle_time_bound) == (None, 6)  # The longest task.
    assert "shorter than 8.5" in result.notes[0] and "less than 70" in result.notes[1]


@pytest.mark.parametrize(("cycle_time", "status"), [(9, "unknown"), (5, "infeasible")])
def test_infeasible_is_believed_only_when_it_is_plain_to_see(cycle_time, status):
    line = paper_example().with_line(cycle_time=cycle_time)
    sent = Result(instance=line, strategy="parallel", solver="exact", status="infeasible")
    result = received(sent).results["parallel"]
    assert result.status == status
    assert bool(result.issues) != (SENDER + "no layout exists." in result.notes)


def test_a_sender_cannot_raise_threads_or_memory():
    sent = replace(solved_example(), settings=Settings(threads=500, memory_limit_mb=10**6, seed=3))
    assert from_bytes(to_bytes(sent)).settings == Settings(seed=3)


def test_a_layout_that_breaks_a_rule_is_left_out():
    scenario = from_bytes(edited(lambda c: c["lines"][0].update(cycle_time=8)))
    for result in scenario.results.values():
        assert (result.status, result.layout, result.cost) == ("unknown", None, None)
        assert " is 8" in result.notes[0]


def test_costs_are_worked_out_again():
    scenario = from_bytes(edited(lambda c: c["lines"][0].update(station_cost=20)))
    assert scenario.results["parallel"].cost == 74 + 5 * 10


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "holds no MMAL scenario"),
        (b"task,time\n1,3", "holds no MMAL scenario"),
        (b"\xff\xfe\x00", "holds no MMAL scenario"),
        (b"[" * 100_000, "holds no MMAL scenario"),
        (to_bytes(solved_example())[:200], "cut off"),
        (edited(lambda c: c.update(version=99)), "newer version"),
        (edited(lambda c: c.pop("version")), "no known version"),
        (edited(lambda c: c["lines"][0].update(beta=float("nan"))), "lines.0.beta"),
        (edited(lambda c: c["lines"][0].update(beta=-1)), "beta is -1"),
        (edited(lambda c: c["lines"][0]["tasks"].pop()), "do not fit together"),
        (edited(lambda c: c["scenario"].update(line=7)), "do not fit together"),
        (edited(lambda c: c["scenario"]["results"][0].pop("layout")), "do not fit together"),
        (edited(lambda c: c["lines"].extend([{}] * 20_000)), "damaged|unfolds"),
        (edited(lambda c: c["lines"][0].update(name="Line \ud83d")), "broken character"),
        (edited(lambda c: c.update(named={"\udc00": {}})), "broken character"),
        (edited(lambda c: c.update(named={" ": {}})), "damaged"),
        (edited(lambda c: c["scenario"]["board"].update(layout=[[9999] * 10] * 2)), "do not fit"),
        (edited(lambda c: c["scenario"].update(edits={"values": {"beta": "x"}})), "do not fit"),
        (edited(lambda c: c["scenario"].update(draft=NO_IDS)), "do not fit"),
        (edited(lambda c: c["scenario"].update(draft={"values": {"beta": 10**400}})), "damaged"),
        (edited(lambda c: c.update(uploads=[{"files": [], "options": {"new": 1}}])), "newer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_message(data, message):
    with pytest.raises(InputError, match=message):
        from_bytes(data)


def test_edits_that_do_not_give_the_line_in_use_are_dropped_and_the_line_stays():
    work = from_bytes(edited(lambda c: c["scenario"].update(edits={"values": {"beta": 1}})))
    assert work.line == solved_example().line and not work.edits


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "trials"),
    [
        ((FIXTURES / "version-2.mmal").read_bytes, 300),
        (lambda: to_bytes(replace(every_version_3_feature(), scenarios=())), 500),
        (lambda: stored_work(2), 200),
    ],
    ids=["version 2", "version 3", "pages of version 2"],
)
def test_no_edit_of_a_file_raises_anything_but_a_message(data, trials):
    rng, refused, data = random.Random(0), 0, data()
    for _ in range(trials):
        try:
            work = from_bytes(spoiled(data, rng))
        except InputError:
            refused += 1
            continue
        assert from_bytes(to_bytes(work)).line == work.line
        with suppress(InputError):
            actions.edit(work, work.editor())
        assert baseline.summary(scenarios.comparable(work)).rows
        if upload := uploads.in_hand(work):
            assert upload.reading.instance or upload.reading.issues
    assert trials / 3 < refused < trials
