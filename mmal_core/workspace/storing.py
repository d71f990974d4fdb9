"""The one stored form of a workspace: for autosave, named scenarios, files and links."""

from base64 import b64decode, b64encode
from collections.abc import Container, Mapping
from dataclasses import fields, replace
from datetime import datetime
from functools import partial

from mmal_core.analysis.rebalancing.today import carried_over, covers
from mmal_core.io import ReadOptions
from mmal_core.io.sheets import File
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.settings import Settings
from mmal_core.scenarios import records, schema
from mmal_core.scenarios.files import document_bytes, opened, too_new
from mmal_core.scenarios.links import coarser, inline_link, linked_data, stored_link
from mmal_core.scenarios.store import Store
from mmal_core.scenarios.trust import as_checked
from mmal_core.workspace import legacy, scenarios
from mmal_core.workspace.edits import LABELS, AddedRow, Edits, TableEdits, applied
from mmal_core.workspace.history import History
from mmal_core.workspace.value import Board, Draft, Scenario, Source, Today, Upload, View, Workspace

MOST_UPLOAD_BYTES = 2_000_000  # Of a larger upload only the names are kept, for quick saves.
_TRACE_POINTS = (200, 20, 2)  # A coarser convergence plot is a fair price for a link that travels.


def to_bytes(workspace: Workspace) -> bytes:
    return document_bytes(_Writer().document(workspace))


def scenario_to_bytes(scenario: Scenario) -> bytes:
    """A named scenario by itself, as the store keeps it."""
    return document_bytes(_Writer().document(scenario.workspace, scenario.rank))


def scenario_from_bytes(name: str, data: bytes, saved_at: datetime) -> Scenario:
    """Read one of the user's own named scenarios.

    Versions 1 and 2 store no rank, so theirs is the time at which they were kept.
    """
    with opened(data, "scenario", trusted=True) as document:
        is_ranked = document.version >= schema.FIRST_WITH_WORKSPACE
        rank = document.scenario.rank if is_ranked else round(1000 * saved_at.timestamp())
        name = name.strip() or "Scenario"  # The store leaves control characters out of a name.
        return Scenario(name, _history(document, "scenario", trusted=True).now, rank)


def from_bytes(data: bytes, *, source: str = "file", trusted: bool = False) -> Workspace:
    """Read a workspace. Raises `InputError` if that fails, and `source` names the data in it.

    Every layout passes the evaluator again. Only a user's own saved work is `trusted`: from
    anywhere else, proofs and bounds cannot be checked, and become notes.
    """
    return history_from_bytes(data, source=source, trusted=trusted).now


def history_from_bytes(data: bytes, *, source: str = "file", trusted: bool = False) -> History:
    """As `from_bytes`. Versions 1 and 2 also hold the board's earlier steps."""
    with opened(data, source, trusted) as document:
        return _history(document, source, trusted)


def from_link(query: Mapping[str, str], store: Store) -> History | None:
    """The work that a URL's query points to, if any. Raises `InputError` for a bad link.

    Whatever the link says, its scenarios do not become the recipient's own.
    """
    if (data := linked_data(query, store)) is None:
        return None

    def as_received(workspace: Workspace) -> Workspace:
        received = (replace(each, is_received=True) for each in workspace.scenarios)
        return replace(workspace, scenarios=tuple(received))

    return history_from_bytes(data, source="link").with_each(as_received)


def _history(document: schema.Document, source: str, trusted: bool) -> History:
    reader = _Reader(document, source)
    named = (reader.scenario(name, record) for name, record in document.named.items())
    workspace = replace(reader.workspace(document.scenario), scenarios=tuple(named))
    is_old = document.version < schema.FIRST_WITH_WORKSPACE
    if is_old:
        pages = {key: reader.view(record) for key, record in document.pages.items()}
        workspace = replace(workspace, views=pages)
    if not trusted:
        workspace = without_claims(workspace).with_each_part(_with_checked_edits)
    if is_old:
        return legacy.migrated(workspace)
    return History.of(workspace.with_each_part(_with_today))


def _with_today(workspace: Workspace) -> Workspace:
    """Add today's layout if the line's tasks have stations and it lacks one. Pages rely on that."""
    line = workspace.line
    if workspace.today or not line.has_current_line:
        return workspace
    return replace(workspace, today=Today(carried_over(line, Layout({})), line.line.cycle_time))


def _with_checked_edits(workspace: Workspace) -> Workspace:
    """Check a sender's edits. If they do not lead to the line in use, that becomes the source."""
    source, line = workspace.source.line, workspace.line
    edited = applied(workspace.edits, source).read().instance if workspace.edits else source
    if edited != line:
        workspace = replace(workspace, source=replace(workspace.source, line=line), edits=Edits())
    if workspace.draft:
        tables = workspace.editor()
        legacy.check_tables(tables)
        tables.read()  # Anything worse than a fault of the tables is then met here, not on a page.
    return workspace


def for_link(workspace: Workspace, pages: Container[str]) -> Workspace:
    """What a link carries: the line as it is, with the views whose keys begin with these words.

    Named scenarios travel only if they are being compared on the linked page. The uploaded files
    stay behind, since they may hold more than the line.
    """
    sent: list[Scenario] = []
    if scenarios.VIEW in pages:
        chosen = scenarios.compared(workspace)
        shown = (chosen.baseline, *(chosen.others or ()))
        workspace = scenarios.choose(workspace, chosen)
        sent = [
            replace(each, workspace=_flattened(each.workspace, ()))
            for each in workspace.scenarios
            if each.name in shown
        ]
    return replace(_flattened(workspace, pages), scenarios=tuple(sent))


def _flattened(workspace: Workspace, pages: Container[str]) -> Workspace:
    """The workspace without its files, its edits, and what pages found for an earlier line."""
    line, board, views = workspace.line, workspace.board, {}
    for key, view in workspace.views.items():
        is_current = view.line.is_same_problem(line)
        if key.partition(".")[0] in pages and (is_current or not (view.results or view.layouts)):
            views[key] = replace(view, line=line)
    if board and board.found and not workspace.is_current(board.found):
        board = replace(board, found=None)
    source = Source(line, doubts=workspace.points_to_check)
    alone = replace(workspace, source=source, edits=Edits(), draft=None, incoming=None)
    return replace(alone, board=board, views=views)


def link_with_data_inside(workspace: Workspace, page_url: str) -> str | None:
    """A link that carries the workspace itself, or None if the workspace is too large for that."""
    for points in _TRACE_POINTS:
        thinned = partial(Workspace.with_each_result, change=partial(coarser, points=points))
        if url := inline_link(to_bytes(workspace.with_each_part(thinned)), page_url):
            return url
    return None


def stored_link_to(workspace: Workspace, page_url: str, store: Store, owner: str) -> str:
    """Put the workspace in the store, for anyone with the link. Raises `StoreError`."""
    return stored_link(store.share(owner, workspace.line.name, to_bytes(workspace)), page_url)


def without_claims(workspace: Workspace) -> Workspace:
    """The workspace with its proofs turned into notes, and its threads and memory capped.

    A sender has no say in what is proved, nor in how much of this machine a solve may take.
    """
    return workspace.with_each_part(_as_checked)


def _as_checked(workspace: Workspace) -> Workspace:
    sent, usual = workspace.settings, Settings()
    settings = replace(
        sent,
        threads=min(sent.threads, usual.threads),
        memory_limit_mb=min(sent.memory_limit_mb, usual.memory_limit_mb),
    )
    views = {key: replace(view, bound=None) for key, view in workspace.views.items()}
    return replace(workspace, settings=settings, views=views).with_each_result(as_checked)


class _Writer(records.Lines):
    """Makes the records of a workspace. Each line and each upload is written once."""

    def __init__(self) -> None:
        super().__init__()
        self._uploads: list[Upload] = []

    def document(self, workspace: Workspace, rank: int = 0) -> schema.Document:
        current = self._workspace(workspace, rank)
        named = {
            each.name: self._workspace(each.workspace, rank=each.rank, received=each.is_received)
            for each in workspace.scenarios
        }
        has_doubts = any(record.doubts for record in (current, *named.values()))
        return schema.Document(
            format=schema.FORMAT,
            version=max(self.version, schema.FIRST_WITH_DOUBTS) if has_doubts else self.version,
            lines=self.records(),
            uploads=[_upload_record(upload) for upload in self._uploads],
            scenario=current,
            named=named,
        )

    def _workspace(
        self, workspace: Workspace, rank: int = 0, received: bool = False
    ) -> schema.WorkspaceRecord:
        line, source, draft = workspace.line, workspace.source, workspace.draft
        today, board = workspace.today, workspace.board
        keeps_files = source.upload is not None and _is_small(source.upload)
        return schema.WorkspaceRecord(
            line=self.index_of(line),
            settings=records.settings_record(workspace.settings),
            results=[self.result_record(result) for result in workspace.results.values()],
            source=self.index_of(source.line),
            upload=self._upload_index(source.upload),
            columns=list(source.columns),
            news=list(source.news),
            edits=_edits_record(workspace.edits),
            draft=_edits_record(draft.edits, draft.fault) if draft else None,
            incoming=self._upload_index(workspace.incoming),
            today=records.layout_record(line, today.layout) if today else None,
            takt_today=today.takt if today else None,
            board=self._board(line, board) if board else None,
            views={key: self._view(view) for key, view in workspace.views.items()},
            rank=rank,
            received=received,
            doubts=list(source.doubts if keeps_files else workspace.points_to_check),
        )

    def _board(self, line: Instance, board: Board) -> schema.BoardRecord:
        return schema.BoardRecord(
            layout=records.layout_record(line, board.layout),
            locked=sorted(board.locked),
            by_hand=board.is_by_hand,
            found=self.result_record(board.found) if board.found else None,
        )

    def _view(self, view: View) -> schema.ViewRecord:
        return schema.ViewRecord(
            line=self.index_of(view.line),
            choices=dict(view.choices),
            results=[self.result_record(result) for result in view.results],
            layouts=[records.layout_record(view.line, layout) for layout in view.layouts],
            bound=view.bound,
        )

    def _upload_index(self, upload: Upload | None) -> int | None:
        if upload is None:
            return None
        if upload not in self._uploads:
            self._uploads.append(upload)
        return self._uploads.index(upload)


class _Reader:
    """Makes workspaces of records. One that does not fit raises `ValueError` or `IndexError`."""

    def __init__(self, document: schema.Document, source: str) -> None:
        self._lines = [records.instance_of(record) for record in document.lines]
        self._uploads = [_upload(record, source) for record in document.uploads]

    def scenario(self, name: str, record: schema.WorkspaceRecord) -> Scenario:
        return Scenario(name, self.workspace(record), record.rank, record.received)

    def workspace(self, record: schema.WorkspaceRecord) -> Workspace:
        line, board, draft = self._lines[record.line], record.board, record.draft
        as_read = line if record.source is None else self._lines[record.source]
        results = [records.result_of(result, self._lines) for result in record.results]
        incoming = self._upload(record.incoming)
        return Workspace(
            source=Source(
                as_read,
                self._upload(record.upload),
                tuple(record.columns),
                tuple(record.news),
                tuple(record.doubts),
            ),
            line=line,
            edits=_edits(record.edits),
            draft=Draft(_edits(draft), draft.fault) if draft else None,
            incoming=incoming if incoming and incoming.has_content else None,
            today=self._today(line, record),
            board=self._board(line, board) if board else None,
            settings=records.settings_of(record.settings),
            results={result.strategy: result for result in results},
            views={key: self.view(view) for key, view in record.views.items()},
        )

    def view(self, record: schema.ViewRecord) -> View:
        line = self._lines[record.line]
        results = tuple(records.result_of(result, self._lines) for result in record.results)
        layouts = tuple(records.layout_of(layout, line) for layout in record.layouts)
        return View(line, record.choices, results, layouts, record.bound)

    def _today(self, line: Instance, record: schema.WorkspaceRecord) -> Today | None:
        if record.today is None or not line.has_current_line:
            return None
        line.with_line(cycle_time=record.takt_today)  # It refuses a takt that no line can have.
        return Today(_whole_layout(line, record.today), record.takt_today)

    def _board(self, line: Instance, record: schema.BoardRecord) -> Board:
        found = records.result_of(record.found, self._lines) if record.found else None
        locked = frozenset(line.task_by_id.keys() & record.locked)
        return Board(_whole_layout(line, record.layout), locked, record.by_hand, found)

    def _upload(self, index: int | None) -> Upload | None:
        return None if index is None else self._uploads[index]


def _whole_layout(line: Instance, record: schema.LayoutRecord) -> Layout:
    layout = records.layout_of(record, line)
    if any(max(placed.values(), default=0) > MAX_STATIONS for placed in layout.assignment.values()):
        raise ValueError("no line has such a station")
    return layout if covers(line, layout) else carried_over(line, layout)


def _is_small(upload: Upload) -> bool:
    return sum(len(file.data) for file in upload.files) <= MOST_UPLOAD_BYTES


def _upload_record(upload: Upload) -> schema.UploadRecord:
    is_small = _is_small(upload)
    return schema.UploadRecord(
        files=[(name, b64encode(data).decode() if is_small else "") for name, data in upload.files],
        options=upload.options.given(),
        any_order=upload.any_order,
        relation=upload.relation,
    )


def _upload(record: schema.UploadRecord, source: str) -> Upload:
    if record.options.keys() - {each.name for each in fields(ReadOptions)}:
        raise too_new(source)
    files = tuple(File(name, b64decode(data)) for name, data in record.files)
    options = legacy.read_options(record.options)
    return Upload(files, options, record.any_order, record.relation)


def _edits_record(edits: Edits, fault: str = "") -> schema.EditsRecord:
    tables = {name: schema.TableEditsRecord(**vars(table)) for name, table in edits.tables.items()}
    return schema.EditsRecord(
        tables=tables, values=dict(edits.values), renamed=dict(edits.renamed), fault=fault
    )


def _edits(record: schema.EditsRecord) -> Edits:
    for name, value in record.values.items():
        is_text = name in LABELS or (name in PARAMETERS and PARAMETERS[name].kind == "names")
        if name not in (*PARAMETERS, *LABELS) or isinstance(value, str) != is_text:
            raise ValueError(f"'{name}' is no value of a line")
    tables = {
        name: TableEdits(
            table.changed,
            tuple(AddedRow(*row) for row in table.added),
            tuple(table.removed),
            tuple(table.added_columns),
            tuple(table.removed_columns),
        )
        for name, table in record.tables.items()
    }
    return Edits(tables, record.values, record.renamed)
