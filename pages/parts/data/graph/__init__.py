"""Which task comes before which: the graph, its links to edit, and those that cost a station."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import streamlit as st

from mmal_core import InputError
from mmal_core.analysis.links import LinkSearch, find_costly_links, with_link, without_links
from mmal_core.charts.precedence import precedence_graph
from mmal_core.findings.links import counted_noun, links_verdict
from mmal_core.jobs.pool import Job
from mmal_core.wording import count
from mmal_core.workspace import actions, views
from pages.shared import answers, jobs, navigation, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.text import escape

_KEY, _LINKS = "data.graph", "links"
_MOST_TASKS_IN_LOW_FRAME = 15
_FRAME = st.components.v2.component(
    "mmal_graph", js=Path(__file__).with_name("frame.js").read_text(encoding="utf-8")
)


@dataclass(frozen=True)
class Choices:
    """An empty `product` means all of them."""

    product: str = ""
    names: bool = True


@dataclass(frozen=True)
class Found:
    """`question` is the strategy and the takt that were searched."""

    question: tuple[str, float]
    search: LinkSearch


def show() -> None:
    workspace, choices = state.workspace(), state.choices("precedence", Choices)
    line, search = workspace.line, _last_search()
    product = choices.product if choices.product in line.shares else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(line.products) > 1:
            st.selectbox(
                "Product",
                ["", *line.shares],
                format_func=lambda name: name or "All products",
                label_visibility="collapsed",
                width=240,
                **_follow("product", product),
            )
        if any(task.name for task in line.tasks):
            st.toggle("Task names", **_follow("names", choices.names))
        has_takt = workspace.working_line.line.cycle_time is not None
        st.button(
            "Which links cost a station?",
            help=None if has_takt else "Enter a takt first.",
            disabled=jobs.running(_LINKS) or not has_takt,
            on_click=_start_search,
        )
        if workspace.layout is None:
            navigation.link("balance", "Balance the line, to colour tasks by station")
        else:
            st.caption(f"Coloured by {'the board' if workspace.board else 'the line today'}.")
    with st.container():
        jobs.watch(_LINKS)
        if search and not jobs.running(_LINKS):
            _show_search(search)
    costly = [(link.before, link.after) for link in search.costly] if search else []
    page = precedence_graph(
        line, workspace.layout, product or None, names=choices.names, costly=costly, editable=True
    )
    height = 420 if len(line.tasks) <= _MOST_TASKS_IN_LOW_FRAME else 620
    _FRAME(key=_KEY, data={"page": page, "height": height}, on_link_change=_take_click)


def _follow(field: str, value: object) -> dict[str, Any]:
    def keep(chosen: Any) -> None:
        state.choose("precedence", replace(state.choices("precedence", Choices), **{field: chosen}))

    return state.follow(f"precedence.{field}", value, keep)


def _take_click() -> None:
    match st.session_state[_KEY].get("link"):
        case {"change": "Add" | "Remove" as change, "before": str(before), "after": str(after)}:
            _change_link(change, before, after)


def _change_link(change: str, before: str, after: str) -> None:
    """It answers in a toast, since the top of the page is out of sight beside the graph."""
    line, link = state.line(), (before, after)
    try:
        changed = with_link(line, *link) if change == "Add" else without_links(line, [link])
    except InputError as error:
        why = f"{error.issues[0].message} {error.issues[0].fix}"
        st.toast(f"**No link was added.** {escape(why)}", duration="long")
        return
    state.do(f"{change} the link {before} → {after}", actions.set_line, changed)
    done = "added" if change == "Add" else "removed"
    st.toast(escape(f"The link {before} → {after} was {done}. Undo takes that back."))


def _question() -> tuple[str, float]:
    workspace = state.workspace()
    return workspace.strategy, workspace.working_line.line.cycle_time or 0


def _last_search() -> LinkSearch | None:
    """Another user's search has no bound, and is not shown, since it cannot be checked."""
    view = views.current_view(state.workspace(), _LINKS)
    found = views.choices_in(view, Found) if view and view.bound is not None else None
    return found.search if found and found.question == _question() else None


def _start_search(longer: bool = False) -> None:
    workspace, question = state.workspace(), _question()
    line, starts = workspace.working_line, workspace.layouts_in_hand
    settings = solving.search_settings(_LINKS, longer)

    def work(job: Job) -> LinkSearch:
        return find_costly_links(
            line, settings, warm_starts=starts, on_step=job.announce, **job.hooks
        )

    def on_done(search: LinkSearch) -> None:
        earlier = _last_search()
        is_step_back = earlier and search.undecided > earlier.undecided  # It was stopped early.
        if state.line().is_same_problem(workspace.line) and not is_step_back:
            state.amend(views.keep_view, _LINKS, Found(question, search), bound=search.needed)

    jobs.start(_LINKS, "Trying the links", work, on_done)


def _show_search(search: LinkSearch) -> None:
    line = state.line()
    answer, basis = links_verdict(search, line)
    basis += " The links below are red in the graph." if search.costly else ""
    with answers.headline(answer, _LINKS):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(escape(basis), width="content")
            if not search.is_finished:
                st.button("Search longer", on_click=_start_search, args=(True,))
        show_assumptions()
        rows = st.container(height=175 if len(search.costly) > 3 else "content", gap=None)
        for n, link in enumerate(search.costly):
            ends = link.before, link.after
            first, then = (escape(line.task_by_id[end].label) for end in ends)
            size = count(link.operators, counted_noun(line))
            row = rows.container(horizontal=True, vertical_alignment="center")
            row.markdown(f"{first} **→** {then}: **{size}** without it.", width="stretch")
            remove: dict[str, Any] = {"on_click": _change_link, "args": ("Remove", *ends)}
            row.button("Remove the link", key=f"{_KEY}.{n}", type="tertiary", **remove)
