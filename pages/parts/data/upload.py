"""Uploaded files: read them, and load the line once it is sound and nothing is in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import streamlit as st
from mmal_core.io.revisions import Stated, is_revision, with_entered

from mmal_core import InputError, Issue
from mmal_core.findings.revision import changes
from mmal_core.io import Reading, ReadOptions
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.reader import read_files
from mmal_core.io.sheets import File
from mmal_core.scenarios import FILE_SUFFIX
from pages.parts.data import editing
from pages.shared import sharing, state, unused_edits

_UPLOAD = "data.upload"
_BATCH = "data.upload.batch"
_REFUSED = "data.upload.refused"


@dataclass(frozen=True)
class Source:
    """How the loaded line was read. It outlasts a reload, where the files do not."""

    names: list[str]
    columns: list[str]
    options: ReadOptions
    any_order: bool
    stated: Stated


@dataclass
class Upload:
    """`source` is that of the loaded line, if these files gave it or are a revision of those.

    `changes` are what a revision changed in it.
    """

    files: Sequence[File]
    options: ReadOptions
    reading: Reading
    source: Source | None = None
    any_order: bool = False  # The user said so, of a line without precedence.
    is_revised: bool = False
    is_loaded: bool = False
    changes: list[str] | None = None

    @property
    def asks(self) -> list[Issue]:
        """The issues that an option settles."""
        return [issue for issue in self.reading.issues if issue.field in vars(self.options)]


def show_uploader() -> None:
    """The widget is emptied after each batch, so that the next file replaces the last."""
    key = f"{_UPLOAD}.{batch()}"

    def on_change() -> None:
        st.session_state[_BATCH] = batch() + 1
        take([File(file.name, file.getvalue()) for file in st.session_state[key]])

    st.file_uploader(
        "An Excel workbook, CSV files, a zip, a benchmark file (.alb, .IN2) or a saved scenario",
        accept_multiple_files=True,
        key=key,
        on_change=on_change,
    )


def batch() -> int:
    return st.session_state.get(_BATCH, 0)


def current() -> Upload | None:
    return st.session_state.get(_UPLOAD)


def refusal() -> tuple[Issue, ...]:
    """Why a scenario file was not opened. It is given once."""
    return st.session_state.pop(_REFUSED, ())


def close() -> None:
    st.session_state.pop(_UPLOAD, None)


def take(files: Sequence[File]) -> None:
    """Files such as products.csv, or a corrected copy, join the earlier ones; others start anew."""
    earlier: Upload | None = st.session_state.pop(_UPLOAD, None)
    if scenario := next((file for file in files if file.name.lower().endswith(FILE_SUFFIX)), None):
        _open_scenario(scenario)
        return
    upload = Upload(files, ReadOptions(), read_files(files))
    if earlier and _belong_together(earlier, upload):
        files = list({file.name: file for file in (*earlier.files, *files)}.values())
        reading = read_files(files, earlier.options)
        upload = replace(earlier, files=files, reading=reading, source=None, is_revised=False)
    upload = st.session_state[_UPLOAD] = _as_revision(upload) or upload
    _load(upload)


def read_again(upload: Upload, options: ReadOptions) -> None:
    upload.options, upload.reading = options, read_files(upload.files, options)
    _load(upload)


def leave_order_free(upload: Upload) -> None:
    upload.any_order = True
    _load(upload)


def _belong_together(earlier: Upload, new: Upload) -> bool:
    corrects = len(new.files) == 1 and new.files[0].name in dict(earlier.files)
    is_same_table = new.reading.understanding.columns == earlier.reading.understanding.columns
    is_part = len(earlier.files) > 1 or is_same_table or bool(new.asks)
    return (corrects and is_part) or _lacks_tasks(earlier) or _lacks_tasks(new)


def _lacks_tasks(upload: Upload) -> bool:
    names = (PurePosixPath(file.name).stem for file in upload.files)
    return all(map(kind_by_name, names)) and not upload.reading.understanding.products


def _as_revision(upload: Upload) -> Upload | None:
    """The upload, read as the loaded line was, if it is a later version of that line's files."""
    if not (kept := sharing.view(unused_edits.SOURCE, Source)):
        return None
    source, names = kept.choices, [file.name for file in upload.files]
    options = source.options
    if len(names) == len(source.names) == 1:
        options = options.for_file(source.names[0], names[0])
    reading = upload.reading if options == upload.options else read_files(upload.files, options)
    if reading.instance:
        is_same = is_revision(reading.instance, state.scenario().instance)
    else:
        is_same = source.columns == reading.understanding.columns
    if not is_same:
        return None
    return Upload(upload.files, options, reading, source, source.any_order, is_revised=True)


def _load(upload: Upload) -> None:
    read, understanding = upload.reading.instance, upload.reading.understanding
    upload.is_loaded = read is not None and (upload.any_order or not understanding.lacks_order)
    if read is None or not upload.is_loaded:
        return
    line = read = read if understanding.states_assumed_prices else read.with_assumed_prices()
    now, kept = state.scenario().instance, sharing.view(unused_edits.SOURCE, Source)
    if kept and kept.choices.stated == (upload.source and upload.source.stated):
        line = with_entered(read, kept.choices.stated, now)
    is_news = upload.is_revised and is_revision(line, now)
    upload.changes, upload.is_revised = changes(now, line) if is_news else None, False
    editing.load(line)
    names, columns = [file.name for file in upload.files], understanding.columns
    upload.source = Source(names, columns, upload.options, upload.any_order, Stated.by(read))
    sharing.keep_view(unused_edits.SOURCE, upload.source)


def _open_scenario(file: File) -> None:
    earlier = state.scenario()
    try:
        sharing.open_file(file.data)
    except InputError as error:
        st.session_state[_REFUSED] = error.issues
    else:
        editing.keep_for_going_back(earlier)
