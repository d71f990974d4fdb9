"""The ways to get a line."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmal_core import InputError, Instance, Product, Task
from mmal_core.io.generator import generate, generate_plant
from mmal_core.io.samples import SAMPLES, load_sample
from mmal_core.io.sheets import File
from mmal_core.io.templates import template_tables
from mmal_core.io.writer import as_workbook, as_zip
from mmal_core.model import limits
from pages.parts.data import editing, upload
from pages.shared.results import offer_download, show_issues
from pages.shared.text import escape

_REFUSED = "data.generate.refused"


def show() -> None:
    sources = {
        "Upload": _show_upload,
        "Paste": _show_paste,
        "Samples": _show_samples,
        "Generate": _show_generator,
        "Start from nothing": _show_new,
    }
    place: DeltaGenerator
    if upload.current():  # Folded, so that the upload's questions are seen without scrolling.
        label, key = "Add a file, or load another line", f"data.sources.{upload.batch()}"
        place = st.expander(label, icon=":material/upload:", key=key, type="compact")
    else:
        place = st.container()
    for tab, draw in zip(place.tabs(list(sources)), sources.values(), strict=True):
        with tab:
            draw()


def _load(instance: Instance) -> None:
    upload.close()
    editing.load(instance if instance.has_prices else instance.with_assumed_prices())


def _show_upload() -> None:
    upload.show_uploader()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("No reformatting needed: all it takes is tasks and their times.")
        for label, save, name in (
            ("Excel template", lambda: as_workbook(template_tables()), "line-template.xlsx"),
            ("CSV templates", lambda: as_zip(template_tables()), "line-template.zip"),
        ):
            offer_download(label, save, name, type="tertiary")


def _show_paste() -> None:
    def read() -> None:
        upload.take(
            [File("Pasted table", st.session_state["data.pasted"].encode(errors="replace"))]
        )

    with st.form("data.paste", border=False):
        st.text_area(
            "Copy your table of tasks in Excel, with its headings, and paste it here",
            key="data.pasted",
        )
        st.form_submit_button("Read the table", on_click=read)


def _show_samples() -> None:
    for key, sample in SAMPLES.items():
        choice, about = st.columns([1, 2], vertical_alignment="center")
        choice.button(escape(sample.title), on_click=_load_sample, args=(key,), width="stretch")
        about.caption(escape(sample.description))


def _load_sample(key: str) -> None:
    _load(load_sample(key))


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
    if issues := st.session_state.pop(_REFUSED, ()):
        show_issues(issues, "No line was generated")


def _generate(by_paper: bool) -> None:
    names = ["tasks", "products", "order_strength", "seed"]
    if by_paper:
        names += ["times", "costs"]
    choices = {name: st.session_state[f"data.generate.{name}"] for name in names}
    try:
        _load(generate(**choices) if by_paper else generate_plant(**choices))
    except InputError as error:
        st.session_state[_REFUSED] = error.issues


def _show_new() -> None:
    line = Instance((Task("1", {"A": 10.0}),), (Product("A"),), name="New line", time_unit="s")
    st.caption(
        "Begin with one task and one product, then type or paste the rest in the grid below."
    )
    st.button("Start a new line", icon=":material/add:", on_click=_load, args=(line,))
