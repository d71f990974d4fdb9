"""Move tasks by hand, lock some, and let the solver place the rest."""

from dataclasses import dataclass, replace

import streamlit as st

from mmal_core import Evaluation, Instance, Layout, Result, evaluate
from mmal_core.analysis.rebalancing.by_hand import hand_made_result, optimise_the_rest
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.jobs.pool import Job
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.wording import listing
from pages.parts.rebalance.proposal import make_today, show_broken_rules, today_on
from pages.shared import answers, jobs, navigation, settings_form, sharing, state
from pages.shared.results import choose_product, choose_stations, show_chart, show_indicators
from pages.shared.text import escape
from pages.shared.what_if import adopt, current_results

_KEY = "rebalance.hand"
_TASK, _CHART = "hand.task", "hand.chart"
_HINT = " To choose another, you can also click it in the chart."
_MOST_STEPS = 50


@dataclass(frozen=True)
class _Choices:
    locked: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Draft:
    """The layout being edited is the last of `steps`; Undo goes back through the others."""

    steps: tuple[Layout, ...]
    locked: tuple[str, ...]

    def keep(self) -> None:
        sharing.keep_view(_KEY, _Choices(self.locked), layouts=self.steps[-_MOST_STEPS:])

    def go_to(self, layout: Layout) -> None:
        jobs.forget(_KEY)
        if layout != self.steps[-1]:
            replace(self, steps=(*self.steps, layout)).keep()

    def undo(self) -> None:
        jobs.forget(_KEY)
        replace(self, steps=self.steps[:-1]).keep()


def show_by_hand(line: Instance) -> None:
    if (draft := _draft(line)) is None:
        st.info("There is no layout to start from yet.")
        navigation.link("solve", "Solve the line first")
        return
    strategy = state.scenario().settings.strategy
    layout = draft.steps[-1]
    evaluation = evaluate(line, layout, strategy)
    _show_move_form(line, draft)
    previous = evaluate(line, draft.steps[-2], strategy) if draft.steps[1:] else None
    show_indicators(evaluation, line.time_unit, previous)
    with st.container():
        show_broken_rules(evaluation, "This layout")
        if evaluation.feasible:
            st.markdown(":green-badge[:material/check: Keeps every rule]")
    with st.container(horizontal=True):
        product = choose_product(line, "hand.shown")
        part = choose_stations(evaluation, "hand.part")
    figure = yamazumi(line, layout, product, stations=part)
    figure.update_traces(unselected_marker_opacity=1)
    show_chart(
        figure, key=_CHART, alt="Each station's tasks", on_select=_pick, selection_mode="points"
    )
    _show_locks(line, draft)
    _show_keep_buttons(line, layout, evaluation)


def _starts(line: Instance) -> dict[str, Layout]:
    """The layouts in hand, the chosen strategy's first."""
    chosen = state.scenario().settings.strategy
    results = sorted(current_results(), key=lambda result: result.strategy != chosen)
    starts = {f"The {r.strategy} result": r.layout for r in results if r.layout}
    return starts | ({"Today's line": today_on(line)} if line.has_current_line else {})


def _draft(line: Instance) -> _Draft | None:
    view = sharing.view(_KEY, _Choices)
    size = sum(len(task.times) for task in line.tasks)
    kept = view.layouts if view else ()
    whole = [step for step in kept if sum(map(len, step.assignment.values())) == size]
    if not (steps := whole or list(_starts(line).values())[:1]):
        return None
    equipped = steps[-1].stations_by_task()
    locked = (task for task in (view.choices.locked if view else ()) if task in equipped)
    return _Draft(tuple(steps), tuple(locked))


def _show_move_form(line: Instance, draft: _Draft) -> None:
    layout = draft.steps[-1]
    equipped = layout.stations_by_task()
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            task = st.selectbox(
                "Task",
                [task.id for task in line.tasks if task.times],
                format_func=lambda task: line.task_by_id[task].label,
                key=_TASK,
            )
            st.selectbox(
                "For",
                ["", *line.task_by_id[task].times],
                format_func=lambda name: name or "All products",
                key="hand.for",
                width=170,
            )
            st.number_input("To station", 1, MAX_STATIONS, key="hand.to", width=130)
            st.button("Move", type="primary", on_click=_move, args=(draft,))
            st.button(
                "Undo", icon=":material/undo:", disabled=not draft.steps[1:], on_click=draft.undo
            )
            with st.popover("Start over"):
                for name, start in _starts(line).items():
                    st.button(name, type="tertiary", on_click=draft.go_to, args=(start,))
        places = (
            f"station {at} for "
            + listing((p for p, placed in layout.assignment.items() if placed.get(task) == at), 6)
            for at in equipped[task]
        )
        st.caption(escape(f"Task {task} is now at {'; '.join(places)}.") + _HINT)


def _pick() -> None:
    for clicked in st.session_state[_CHART].selection.points[-1:]:
        if task := clicked.get("customdata"):
            st.session_state[_TASK] = str(task[0])


def _move(draft: _Draft) -> None:
    task, product, station = (st.session_state[key] for key in (_TASK, "hand.for", "hand.to"))
    draft.go_to(draft.steps[-1].moved(task, station, [product] if product else None))


def _show_locks(line: Instance, draft: _Draft) -> None:
    def lock(tasks: list[str]) -> None:
        jobs.forget(_KEY)
        replace(draft, locked=tuple(tasks)).keep()

    with st.container(border=True, horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.multiselect(
            "Locked tasks",
            [task.id for task in line.tasks if task.times],
            format_func=lambda task: line.task_by_id[task].label,
            placeholder="None: every task may move",
            help="When the rest is optimised, these stay where they are above, for every product.",
            **state.follow("hand.locked", list(draft.locked), lock),
        )
        settings_form.strategy_choice()
        if st.button("Optimise the rest", disabled=jobs.running(_KEY)):
            _optimise(line, draft)
            st.rerun()
    with st.container():
        jobs.watch(_KEY)
        if (found := jobs.outcome(_KEY)) and found.instance == line:
            st.caption("With the locked tasks where they are:")
            answers.show_status(found)


def _optimise(line: Instance, draft: _Draft) -> None:
    scenario = state.scenario()

    def work(job: Job) -> Result:
        return optimise_the_rest(
            line,
            draft.steps[-1],
            draft.locked,
            scenario.settings,
            on_progress=job.report,
            should_stop=job.should_stop,
        )

    def on_done(found: Result) -> None:
        same_line = state.scenario().instance == scenario.instance
        if same_line and found.layout and found.layout != draft.steps[-1]:
            replace(draft, steps=(*draft.steps, found.layout)).keep()

    jobs.start(_KEY, "Optimising the rest", work, on_done)


def _show_keep_buttons(line: Instance, layout: Layout, evaluation: Evaluation) -> None:
    with st.container(horizontal=True):
        st.button(
            "Keep as the result",
            icon=":material/check:",
            disabled=not evaluation.feasible,
            help="The other pages then show this layout. It must keep every rule.",
            on_click=_keep_as_result,
            args=(line, layout),
        )
        st.button("Make this today's line", on_click=make_today, args=(layout,))


def _keep_as_result(line: Instance, layout: Layout) -> None:
    scenario, draft = state.scenario(), _draft(line)
    strategy = scenario.settings.strategy
    result = hand_made_result(line, layout, strategy, state.current_result(strategy))
    others = (r for r in current_results() if r.cycle_time_bound is None)
    adopt([*others, result])
    if draft:
        draft.keep()
    st.toast(f"This is now the {strategy} result.")
