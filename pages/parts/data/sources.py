"""The ways to get a line."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import streamlit as st

from mmal_core import Instance, Result, Settings
from mmal_core.analysis.comparison import compare
from mmal_core.findings.verdict import PARALLEL_TASKS
from mmal_core.io.generator import generate, generate_plant
from mmal_core.io.reader import SCENARIO_SUFFIX
from mmal_core.io.samples import PAPER_EXAMPLE, SAMPLES, load_sample
from mmal_core.io.sheets import File
from mmal_core.io.templates import template_tables
from mmal_core.io.writer import as_workbook, as_zip
from mmal_core.model import limits
from mmal_core.solvers.loading import is_installed
from mmal_core.wording import listing
from mmal_core.workspace import actions, scenarios, storing, uploads, views
from mmal_core.workspace.value import BLANK, Workspace
from pages.shared import navigation, state
from pages.shared.results import offer_download
from pages.shared.sharing.tab import session
from pages.shared.text import escape

_LOADS = "data.loads"  # In the keys of the uploader and its fold, so that each load resets them.


def show_first_visit() -> None:
    st.markdown(
        "MMAL assigns your tasks to stations at the least cost, and shows what parallel tasks "
        "would save.",
        help=escape(PARALLEL_TASKS),
    )
    with st.container(border=True):
        st.subheader("Upload your line", anchor=False)
        _show_upload()
    sample, example = st.columns(2, border=True)
    with sample:
        st.subheader("Open a plant sample", anchor=False)
        _show_samples()
    with example:
        st.subheader("See the paper's example", anchor=False)
        _show_example()
    with st.expander("Paste a table, generate a line, or start from nothing", type="compact"):
        _show_tabs(_OTHER_WAYS)


def show_folded() -> None:
    key = f"data.sources.{st.session_state.get(_LOADS, 0)}"
    with st.expander(
        "Add a file, or load another line", icon=":material/upload:", key=key, type="compact"
    ):
        first = {"Upload": _show_upload, "Samples": _show_samples, "Example": _show_example}
        _show_tabs(first | _OTHER_WAYS)


def _show_tabs(ways: Mapping[str, Callable[[], None]]) -> None:
    for tab, draw in zip(st.tabs(list(ways)), ways.values(), strict=True):
        with tab:
            draw()


def _load(name: str, action: Callable[[Workspace], Workspace]) -> None:
    st.session_state[_LOADS] = st.session_state.get(_LOADS, 0) + 1
    state.do(name, action)


def _take(files: Sequence[File]) -> None:
    saved = next((file for file in files if file.name.lower().endswith(SCENARIO_SUFFIX)), None)
    if saved is None:
        names = listing((file.name for file in files), 2)
        _load(f"Upload {names}", lambda now: uploads.take_files(now, files))
        return
    session().fetch_scenarios()
    _load(
        f"Open {saved.name}", lambda now: scenarios.open_other(now, storing.from_bytes(saved.data))
    )


def _show_upload() -> None:
    key = f"data.upload.{st.session_state.get(_LOADS, 0)}"
    st.file_uploader(
        "An Excel workbook, CSV files, a zip, a benchmark file (.alb, .IN2) or a saved scenario",
        accept_multiple_files=True,
        key=key,
        on_change=lambda: _take([File(f.name, f.getvalue()) for f in st.session_state[key]]),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("No reformatting needed: all it takes is tasks and their times.")
        for label, save, name in (
            ("Excel template", lambda: as_workbook(template_tables()), "line-template.xlsx"),
            ("CSV templates", lambda: as_zip(template_tables()), "line-template.zip"),
        ):
            offer_download(label, save, name, type="tertiary")


def _show_samples() -> None:
    def open_sample() -> None:
        key = st.session_state["data.sample"]
        title, _, takt = SAMPLES[key]
        _load(f"Open {title}", lambda now: uploads.take_line(now, load_sample(key), takt))

    with st.container(horizontal=True, vertical_alignment="center"):
        key = st.selectbox(
            "Sample",
            [key for key in SAMPLES if key != PAPER_EXAMPLE],
            format_func=lambda key: SAMPLES[key].title,
            label_visibility="collapsed",
            key="data.sample",
        )
        st.button("Open the sample", on_click=open_sample)
    st.caption(escape(SAMPLES[key].description))


@st.cache_resource(show_spinner="Solving the example…")
def _example_results() -> Sequence[Result]:
    """Solved with CBC where it is installed, because that needs no compiling.

    The proofs take seconds. The limit is long, since every visitor would get a rushed answer.
    """
    settings = Settings(solver="cbc" if is_installed("cbc") else "auto", time_limit=300)
    return compare(load_sample(PAPER_EXAMPLE), settings).results


def _show_example() -> None:
    def answered(now: Workspace) -> Workspace:
        started = uploads.take_line(now, load_sample(PAPER_EXAMPLE))
        return actions.keep_comparison(started, *_example_results())

    if st.button("Open the paper's example"):
        _load("Open the paper's example", answered)
        st.switch_page(navigation.script("compare"))
    st.caption(escape(SAMPLES[PAPER_EXAMPLE].description))


def _show_paste() -> None:
    def read() -> None:
        _take([File("Pasted table", st.session_state["data.pasted"].encode(errors="replace"))])

    with st.form("data.paste", border=False):
        st.text_area(
            "Copy your table of tasks in Excel, with its headings, and paste it here",
            key="data.pasted",
        )
        st.form_submit_button("Read the table", on_click=read)


def _show_generator() -> None:
    recipe = st.radio(
        "A random line",
        ["By the paper's recipe", "Like a plant's"],
        captions=["Every product does every task.", "Varied times, and optional tasks."],
        horizontal=True,
        label_visibility="collapsed",
    )
    by_paper = recipe == "By the paper's recipe"
    with st.form("data.generate", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.number_input("Tasks", 1, limits.MAX_TASKS, 25, key="data.generate.tasks")
            st.number_input("Products", 1, limits.MAX_PRODUCTS, 3, key="data.generate.products")
            st.number_input(
                "Order strength",
                0.0,
                1.0,
                0.5,
                0.05,
                help="The part of all pairs of tasks that have a fixed order.",
                key="data.generate.order_strength",
            )
            seed_help = "The same seed gives the same line."
            st.number_input("Seed", 0, 10**9, 1, help=seed_help, key="data.generate.seed")
        if by_paper:
            times, costs = st.columns(2, gap="large")
            times.slider("Task times", 1, 100, (3, 7), key="data.generate.times")
            costs.slider("Equipment costs", 0, 100, (1, 5), key="data.generate.costs")
        st.form_submit_button("Generate the line", on_click=_generate, args=(by_paper,))


def _generate(by_paper: bool) -> None:
    names = ["tasks", "products", "order_strength", "seed"]
    if by_paper:
        names += ["times", "costs"]
    choices = {name: st.session_state[f"data.generate.{name}"] for name in names}
    make: Callable[..., Instance] = generate if by_paper else generate_plant
    _load("Generate a line", lambda now: uploads.take_line(now, make(**choices)))


def _show_new() -> None:
    def begin(now: Workspace) -> Workspace:
        started = uploads.take_line(now, replace(BLANK.line, name="New line"))
        return views.keep_view(started, "data", {"tab": "tasks"})

    st.caption("Begin with one task and one product, then type or paste the rest in the grid.")
    label = "Start a new line"
    st.button(label, icon=":material/add:", on_click=_load, args=(label, begin))


_OTHER_WAYS = {"Paste": _show_paste, "Generate": _show_generator, "Start from nothing": _show_new}
