"""Take the order that the plant runs today, pasted or uploaded."""

import streamlit as st

from mmal_core import InputError
from mmal_core.analysis.launch import Launch
from mmal_core.io.orders import read_order
from mmal_core.io.sheets import File
from pages.shared import launch
from pages.shared.results import show_issues

_TEXT, _ISSUES, _UPLOADS = "sequence.text", "sequence.issues", "sequence.uploads"


def ask_for_own_order(shown: Launch) -> None:
    units = {product: shown.units.get(product, 0) for product in shown.design.instance.shares}
    upload = f"sequence.upload.{st.session_state.get(_UPLOADS, 0)}"

    def take(file: File) -> None:
        try:
            launch.choose(own=read_order(file, units), shown="own")
        except InputError as error:
            st.session_state[_ISSUES] = error.issues

    def take_upload() -> None:
        st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
        if file := st.session_state[upload]:
            take(File(file.name, file.getvalue()))

    own, issues = launch.choices().own, st.session_state.pop(_ISSUES, ())
    with st.expander("Compare with your own order", key="sequence.own"):
        left, right = st.columns(2, gap="medium")
        left.text_area(
            "Paste a product for each unit",
            placeholder="A column from Excel, or a list such as A, B, 3 x C",
            key=_TEXT,
        )
        right.file_uploader(
            "Or upload a workbook or CSV file with a Product column",
            key=upload,
            on_change=take_upload,
        )
        with st.container(horizontal=True):
            st.button(
                "Compare the pasted order",
                on_click=lambda: take(
                    File("Pasted order", st.session_state[_TEXT].encode(errors="replace"))
                ),
            )
            if own:
                st.button(
                    "Remove your order", type="tertiary", on_click=lambda: launch.choose(own=())
                )
        if issues:
            show_issues(issues, "This order cannot be compared", cures=False)
    if own and "own" not in shown.orders:
        st.caption(f"Your order is for {len(own):,} units, so it is not shown.")
