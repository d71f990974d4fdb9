"""Below the board: what to do with the layout, what to know of it, and its tables and charts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from mmal_core import Evaluation, Result
from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.export.report import layout_report
from mmal_core.export.results import assignment_csv, result_workbook
from mmal_core.findings.about import headcount
from mmal_core.findings.headline import pace
from mmal_core.findings.status import notes
from mmal_core.findings.verdict import verdict
from mmal_core.model.obstacles import machine_note
from mmal_core.wording import count, duration, number, percent, points
from mmal_core.workspace import actions, scenarios
from pages.parts.balance.budget import show_move_budget
from pages.parts.balance.moves import show_moves
from pages.shared import answers, state
from pages.shared.assumptions import show_peak
from pages.shared.launch import with_launch
from pages.shared.results import LAYOUT_TABS, offer_download, show_yamazumi
from pages.shared.text import escape, file_name

_KEY = "balance"
_MOST_LISTED = 6


@dataclass(frozen=True)
class _Choices:
    tab: str = "Moves"


def show_details(shown: Result, change: Rebalancing) -> None:
    _show_uses(shown, change)
    with st.container(gap="xsmall"):
        _show_broken_rules(change.evaluation)
        _show_figures(shown, change.evaluation)
        said_above = machine_note(shown.instance) if shown.objective == "cycle-time" else ""
        answers.show_notes((note for note in notes(shown) if note != said_above), shown)
        if change.evaluation.feasible:
            _offer_other_strategy(change.evaluation)
            show_peak(shown)
    _show_tabs(shown, change)


def _show_uses(shown: Result, change: Rebalancing) -> None:
    report = with_launch(layout_report, shown) if change.evaluation.feasible else layout_report
    is_as_today = change.is_unchanged and not change.moves and not change.volume_percent
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Make this today's line",
            icon=":material/check:",
            disabled=change.is_from_today and is_as_today,
            help="Moves and volume are then counted from this layout, at this takt.",
            on_click=state.do,
            args=("Make this today's line", actions.make_board_today),
        )
        with st.popover("Keep as a scenario", icon=":material/bookmark_add:"):
            _show_scenario_form(change.evaluation)
        for label, export, ending in (
            ("Workbook", result_workbook, "layout.xlsx"),
            ("Station sheets", report, "stations.html"),
            ("CSV", assignment_csv, "layout.csv"),
        ):
            offer_download(label, partial(export, shown), file_name(shown.instance.name, ending))


def _show_scenario_form(evaluation: Evaluation) -> None:
    taken = scenarios.names(state.workspace())
    usual = scenarios.free_name(
        f"{headcount(evaluation)} at takt {number(evaluation.cycle_time)}", taken
    )

    def keep() -> None:
        typed = " ".join(st.session_state["balance.name"].split())
        name = scenarios.free_name(typed or usual, taken)
        state.do(f"Keep “{name}”", scenarios.keep, name)
        st.toast(f"“{escape(name)}” is on the Scenarios page.")

    with st.form("balance.keep", border=False, clear_on_submit=True):
        st.text_input(
            "Name", key="balance.name", placeholder=usual, max_chars=scenarios.LONGEST_NAME
        )
        st.form_submit_button("Keep", type="primary", on_click=keep)


def _show_broken_rules(evaluation: Evaluation) -> None:
    """List every rule that the layout breaks. A long list scrolls."""
    if broken := evaluation.violations:
        with st.container(height=220 if len(broken) > _MOST_LISTED else "content", border=False):
            st.error(
                "\n".join(f"- {escape(violation.message)}" for violation in broken),
                title=f"This layout breaks {count(len(broken), 'rule')}",
                icon=":material/rule:",
            )


def _show_figures(shown: Result, evaluation: Evaluation) -> None:
    """Show the figures that the board has no room for."""
    found = "" if shown.solver == BY_HAND else f" The search took {duration(shown.seconds)}."
    staffed = "operators and floor" if evaluation.by_position else "stations"
    st.caption(
        escape(
            f"{pace(evaluation)}. {points(evaluation.cost)} = equipment "
            f"{number(evaluation.equipment_cost)} + {staffed} {number(evaluation.station_cost)} + "
            f"uneven loads {number(evaluation.balance_cost)}. Balance delay "
            f"{percent(evaluation.balance_delay)}, smoothness index "
            f"{number(evaluation.smoothness_index)}.{found}"
        )
    )


def _offer_other_strategy(evaluation: Evaluation) -> None:
    """If the other strategy's layout is the one to build, that is never left unsaid."""
    workspace = state.workspace()
    both = workspace.comparison
    if both is None or not workspace.is_current(both.parallel) or workspace.locked:
        return
    strategy = both.recommended.strategy
    if strategy != workspace.strategy and both.worth_it != bool(evaluation.duplicated):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(escape(verdict(both)))
            step = "Change the strategy", actions.show_result, strategy
            st.button(f"Show the {strategy} layout", on_click=state.do, args=step)


def _show_tabs(shown: Result, change: Rebalancing) -> None:
    tabs: dict[str, Callable[[], None]] = {"Moves": partial(show_moves, change)}
    if change.is_from_today and state.workspace().settings.objective == "cost":
        tabs["What moves buy"] = show_move_budget
    tabs |= {label: partial(show, shown, _KEY) for label, show in LAYOUT_TABS.items()}
    if change.is_from_today or not change.is_unchanged:
        label = "Today's line" if change.is_from_today else "Best layout found"
        before = change.evaluation_before
        title = f"{label}: {headcount(before)}, {percent(before.efficiency)} efficient"
        tabs[label] = partial(show_yamazumi, before, f"{_KEY}.before", title)
    chosen = state.choices(_KEY, _Choices).tab
    chosen = chosen if chosen in tabs else "Moves"
    opened = state.follow(f"{_KEY}.tab", chosen, lambda tab: state.choose(_KEY, _Choices(tab)))
    with st.tabs(list(tabs), **opened)[list(tabs).index(chosen)]:
        tabs[chosen]()
