"""Above the board: the answer, how sure it is, and what it assumes."""

from collections.abc import Mapping

import streamlit as st

from mmal_core import Instance, Result
from mmal_core.analysis.machines import machines_lacking
from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.variants import with_parameter
from mmal_core.findings.about import headcount
from mmal_core.findings.headline import board_headline, failure_headline, machine_headline
from mmal_core.findings.status import line_cures, offer, senders_word, status_line
from mmal_core.model.obstacles import machine_note, machines_setting_takt, slow_machines
from mmal_core.wording import count, points
from mmal_core.workspace import actions
from mmal_core.workspace.value import Workspace
from pages.shared import answers, jobs, navigation, retry, settings_form, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.results import show_issues
from pages.shared.text import escape


def show_answer(workspace: Workspace) -> None:
    jobs.watch(solving.BALANCE)
    if jobs.running(solving.BALANCE):
        return
    shown, change = workspace.shown, workspace.change
    line, wants_takt = workspace.line, workspace.settings.objective == "cycle-time"
    if wants_takt and not (line.max_stations or line.line.max_headcount):
        _ask_for_size(workspace)
    elif not wants_takt and (lacking := machines_lacking(line)):
        _show_slow_machines(line, lacking)
    elif failed := workspace.failed_search:
        _show_failure(workspace, failed)
    elif shown is None or change is None:
        _lead_on(workspace)
    else:
        with answers.headline(board_headline(change, shown)):
            if shown.solver == BY_HAND:
                _show_origin(workspace)
            else:
                _show_certainty(workspace, shown)
            if shown.objective == "cycle-time":
                _show_limiting_machines(shown.instance)
    has_field = ["max_moves"] if workspace.today else []
    if wants_takt:
        has_field += settings_form.size_limits(line)
    show_assumptions(shown if shown and shown.solver != BY_HAND else None, but=has_field)


def _show_certainty(workspace: Workspace, shown: Result) -> None:
    sentence = senders_word(shown) or status_line(shown, locks=_locks_of(workspace, shown))
    answers.show_certainty(answers.status_badge(shown), sentence, [shown], solving.start_balance)


def _ask_for_size(workspace: Workspace) -> None:
    line = workspace.line
    name, label = next(iter(settings_form.size_limits(line).items()))
    with (
        answers.headline("The shortest takt depends on how large the line may be."),
        st.container(horizontal=True, vertical_alignment="center", gap="xsmall"),
    ):
        st.markdown(f"Type a number in “{label}”, and press Balance.", width="content")
        if workspace.change:
            shown = workspace.change.evaluation
            if st.button(action := f"Keep to {headcount(shown)}"):
                retry.solve_with(action, with_parameter(line, name, shown.operators))


def _show_slow_machines(line: Instance, lacking: Mapping[str, int]) -> None:
    """Say at once that machines are too slow, which no search can mend, and offer each cure."""
    issues = list(slow_machines(line))
    takt = line_cures(issues)["cycle_time"]
    with answers.headline(machine_headline(line, lacking)):
        for issue in issues:
            st.markdown(escape(f"Task {issue.task}: {issue.fix}" if len(issues) > 1 else issue.fix))
        with st.container(horizontal=True, gap="xsmall"):
            answers.offer_machines(lacking)
            if st.button(action := offer(line, "cycle_time", takt)):
                retry.solve_with(action, line.with_line(cycle_time=takt))


def _show_limiting_machines(line: Instance) -> None:
    """If machines set the shortest takt, only more of them would make the line faster."""
    if slowest := machines_setting_takt(line):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(escape(machine_note(line)), width="content")
            answers.offer_machines({task.id: 1 for task in slowest})


def _locks_of(workspace: Workspace, result: Result) -> int:
    """How many tasks the result's search had to leave in place."""
    return len(workspace.locked) if workspace.board and result is workspace.board.found else 0


def _show_failure(workspace: Workspace, failed: Result) -> None:
    locks = _locks_of(workspace, failed)
    with answers.headline(failure_headline(failed, locks)):
        if locks and failed.status == "infeasible":
            show_issues(failed.issues, "Why, and what would help")
        else:
            answers.show_status(failed, solving.start_balance)
        if workspace.today and workspace.line.line.max_moves is not None:
            st.markdown("The tab “What moves buy”, under the board, finds how few moves will do.")
            if st.button("Allow any number of moves"):
                retry.solve_with(
                    "Allow any number of moves", workspace.line.with_line(max_moves=None)
                )
        elif not locks:
            navigation.link("data", "Change the line on the Data page")


def _lead_on(workspace: Workspace) -> None:
    if workspace.settings.objective == "cost" and workspace.line.line.cycle_time is None:
        with answers.headline("This line has no takt yet."):
            st.markdown("Type one above, or choose the goal “Shortest takt”. Then press Balance.")
        return
    tasks = count(len(workspace.line.tasks), "task")
    with answers.headline(f"Press Balance to place the {tasks} at stations."):
        st.markdown("The layout appears here as a board, on which you can drag and lock tasks.")


def _show_origin(workspace: Workspace) -> None:
    """Where a layout that no search stands behind came from, and the way to one that does."""
    if workspace.board is None:
        origin, advice = ("As it stands", "Press Balance for a better layout, or drag a task.")
    elif workspace.board.is_by_hand:
        origin, advice = "Adjusted by hand", "A search leaves the locked tasks where they are."
    else:
        origin, advice = "Not searched", "Press Balance to search with the present inputs."
    best = workspace.current_result()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if best and best.layout and best.layout != workspace.layout:
            advice = f"The best layout found costs {points(best.cost)}."
            st.markdown(f":gray-badge[{origin}] {advice}", width="content")
            step = "Put the best layout on the board", actions.put_on_board, best.layout
            st.button("Put it on the board", on_click=state.do, args=step)
        else:
            st.markdown(f":gray-badge[{origin}] {advice}")
