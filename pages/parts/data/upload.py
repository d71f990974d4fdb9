"""Uploaded files: read them, load the line if it is sound, and say what was understood."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

from mmal_core import InputError, Instance
from mmal_core.io import Reading, ReadOptions
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.reader import read_files
from mmal_core.io.sheets import File
from mmal_core.scenarios import FILE_SUFFIX
from pages.parts.data import editing, mapping
from pages.shared import sharing, state
from pages.shared.results import show_issues
from pages.shared.text import escape

_UPLOAD = "data.upload"
_BATCH = "data.upload.batch"
_REFUSED = "data.upload.refused"


@dataclass
class Upload:
    """`loaded` is the last line that these files gave."""

    files: Sequence[File]
    options: ReadOptions
    reading: Reading
    loaded: Instance | None = None


def show_uploader() -> None:
    """The widget is emptied after each batch, so that the next file replaces the last."""
    key = f"{_UPLOAD}.{st.session_state.get(_BATCH, 0)}"

    def on_change() -> None:
        st.session_state[_BATCH] = st.session_state.get(_BATCH, 0) + 1
        take([File(file.name, file.getvalue()) for file in st.session_state[key]])

    st.file_uploader(
        "An Excel workbook, CSV files, a zip, a benchmark file (.alb, .IN2) or a saved scenario",
        accept_multiple_files=True,
        key=key,
        on_change=on_change,
    )


def take(files: Sequence[File]) -> None:
    """Files such as products.csv, or a corrected copy, join the earlier ones; others start anew."""
    earlier: Upload | None = st.session_state.pop(_UPLOAD, None)
    if scenario := next((file for file in files if file.name.lower().endswith(FILE_SUFFIX)), None):
        _open_scenario(scenario)
        return
    upload = Upload(files, ReadOptions(), read_files(files))
    if earlier and _belong_together(earlier, upload):
        files = list({file.name: file for file in (*earlier.files, *files)}.values())
        upload = replace(earlier, files=files, reading=read_files(files, earlier.options))
    st.session_state[_UPLOAD] = upload
    _load(upload)


def _belong_together(earlier: Upload, new: Upload) -> bool:
    corrects = len(new.files) == 1 and new.files[0].name in dict(earlier.files)
    return corrects or _lacks_tasks(earlier) or _lacks_tasks(new)


def _lacks_tasks(upload: Upload) -> bool:
    names = (PurePosixPath(file.name).stem for file in upload.files)
    return all(map(kind_by_name, names)) and not upload.reading.understanding.products


def forget() -> None:
    st.session_state.pop(_UPLOAD, None)


def show_outcome() -> None:
    if issues := st.session_state.pop(_REFUSED, ()):
        show_issues(issues, "This scenario was not opened")
    upload: Upload | None = st.session_state.get(_UPLOAD)
    if upload is None:
        return
    reading, names = upload.reading, escape(", ".join(file.name for file in upload.files))
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            mark = (
                ":green[:material/check_circle:] Loaded" if reading.instance else "Not loaded yet:"
            )
            st.subheader(f"{mark} {names}", anchor=False)
            st.button("Close", icon=":material/close:", type="tertiary", on_click=forget)
        mapping.show(reading, upload.options, lambda **changes: _correct(upload, changes))


def _correct(upload: Upload, changes: dict[str, Any]) -> None:
    upload.options = replace(upload.options, **changes)
    upload.reading = read_files(upload.files, upload.options)
    _load(upload)


def _load(upload: Upload) -> None:
    if (instance := upload.reading.instance) is None:
        return
    before, now, upload.loaded = upload.loaded, state.scenario().instance, instance
    if before and now.name == before.name:
        with suppress(InputError):
            instance = _with_typed_values(instance, before, now)
    editing.load(instance)


def _with_typed_values(new: Instance, before: Instance, now: Instance) -> Instance:
    """Settings and demand typed since the last reading stay, unless the files now change them."""
    settings = {
        name: getattr(now.line, name)
        for name, value in vars(new.line).items()
        if value == getattr(before.line, name)
    }
    same_products = new.products == before.products and list(now.shares) == list(new.shares)
    return replace(
        new.with_line(**settings),
        products=now.products if same_products else new.products,
        time_unit=now.time_unit if new.time_unit == before.time_unit else new.time_unit,
    )


def _open_scenario(file: File) -> None:
    earlier = state.scenario()
    try:
        sharing.open_file(file.data)
    except InputError as error:
        st.session_state[_REFUSED] = error.issues
    else:
        editing.keep_for_going_back(earlier)
