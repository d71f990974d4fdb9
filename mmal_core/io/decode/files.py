"""Files, folders and zips, each passed to the decoder that its content calls for."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from mmal_core.errors import InputError, Issue
from mmal_core.io import limits
from mmal_core.io.decode.encodings import decode_names, decode_text
from mmal_core.io.decode.text import (
    benchmark_sheets,
    delimited_sheet,
    notation_of,
    pairs_in,
    section_sheets,
)
from mmal_core.io.decode.workbooks import workbook_sheets
from mmal_core.io.log import Log, Spot
from mmal_core.io.sheets import File, Sheet, Unread, listed

SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "alb", "in2")
_ZIP, _OLD_EXCEL = b"PK", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_METHODS = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)
_NAME_IS_UTF8 = 0x800
_GLANCE = 100_000  # Bytes of a file that is not read, to see whether it is about the tasks.


class _Other(File):
    """The beginning of a file, in a folder or a zip, whose name is not that of a table."""


def load_files(path: Path) -> list[File]:
    """The file at the path, or those in the folder."""
    try:
        tables, others = [path], []
        if path.is_dir():
            paths = sorted(p for p in path.iterdir() if not _is_clutter(p.name))
            tables = [p for p in paths if p.is_file() and _is_table(p.name)]
            others = [p for p in paths if not (p.is_file() and _is_table(p.name))]
        limits.check_file_count(path.name, len(tables))
        sizes = [file.stat().st_size for file in tables]
        for file, size in zip(tables, sizes, strict=True):
            limits.check_file_size(file.name, size)
        limits.check_unpacked_size(path.name, sum(sizes))
        files = [File(file.name, _load(file, limits.MAX_FILE_BYTES + 1)) for file in tables]
    except OSError as error:
        message = f"This cannot be opened: {error.strerror}."
        raise Spot(str(error.filename or path)).error(message, "Check the path.") from error
    if not files:
        raise _no_tables(str(path), [other.name for other in others])
    return files + [_glance(other) for other in others[: limits.MAX_FILES]]


def decode(files: Sequence[File], log: Log) -> list[Sheet]:
    """Every sheet of every file. Raises `InputError` with each file that cannot be read.

    All files are measured before any is laid out, so that too much is refused at little cost.
    """
    budget, issues = limits.Budget(), list[Issue]()

    @contextmanager
    def collecting() -> Iterator[None]:
        try:
            yield
        except limits.TooLarge:
            raise
        except InputError as error:
            issues.extend(error.issues)

    measured, sheets, files = [], [], _unzipped(files, log)
    for file in filter(_is_text, files):
        budget.spend(file.name, characters=len(file.data))
    for file in files:
        with collecting():
            measured.append(_measure(file, budget, log))
    for lay_out in measured:
        with collecting():
            sheets += lay_out()
    if issues:
        raise InputError(issues)
    return sheets


def _load(path: Path, most: int) -> bytes:
    with path.open("rb") as stream:  # A pipe states no size, so the read itself is bounded.
        return stream.read(most)


def _glance(path: Path) -> File:
    with suppress(OSError):
        if path.is_file():
            return _Other(path.name, _load(path, _GLANCE))
    return _Other(path.name, b"")


def _measure(file: File, budget: limits.Budget, log: Log) -> Callable[[], list[Sheet]]:
    """Spend the budget on the file, and return a function that lays out its sheets."""
    if isinstance(file, _Other):
        text = "" if b"\0" in file.data else file.data.decode(errors="replace")
        return _unread(file.name, notation_of(text), text, len(file.data) >= _GLANCE, log)
    if not _is_text(file):
        return workbook_sheets(file, budget)
    text = decode_text(file, log)
    delimited = delimited_sheet(file.name, text, budget)
    if benchmark := benchmark_sheets(file.name, text, log):
        return lambda: benchmark
    notation = notation_of(text)
    if not notation and (sections := section_sheets(file.name, text, budget)):
        return lambda: sections
    if notation:
        return _unread(file.name, notation, text[:_GLANCE], len(text) > _GLANCE, log)
    return delimited


def _unread(name: str, what: str, text: str, is_cut: bool, log: Log) -> Callable[[], list[Sheet]]:
    """Set aside a text that is no table, unless the user says that its pairs are links."""
    if name not in log.options.successor_sheets + log.options.predecessor_sheets:
        log.unread.append(Unread(name, what, text))
        return lambda: []
    if is_cut:
        fix = "Put its links in a CSV file with the columns from and to."
        raise Spot(name).error("This is too long to search for pairs.", fix)
    return lambda: [Sheet(name, name, pairs_in(text))]


def _unzipped(files: Sequence[File], log: Log) -> list[File]:
    """Replace each zip by its files. Workbooks are zips too, and count at their full size."""
    limits.check_file_count("The upload", sum(not isinstance(file, _Other) for file in files))
    found, unpacked = [], 0
    waiting = [(file, False) for file in files]
    for file, inside_zip in waiting:
        limits.check_file_size(file.name, len(file.data))
        if isinstance(file, _Other) or not _is_zip(file):
            found.append(file)
            continue
        limits.check_entry_count(file.name, file.data.count(_ZIP + b"\x01\x02"))
        try:
            archive = zipfile.ZipFile(io.BytesIO(file.data))
            unpacked += sum(member.file_size for member in archive.infolist())
            limits.check_unpacked_size(file.name, unpacked)
            if {member.compress_type for member in archive.infolist()} - _METHODS:
                raise zipfile.BadZipFile  # Python would unpack the others with no bound.
            if inside_zip or _WORKBOOK_PARTS & set(archive.namelist()):
                found.append(file)
            else:
                waiting += [(member, True) for member in _members(file.name, archive, log)]
        except InputError:
            raise
        except _ZIP_FAULTS as error:
            message = "The file is damaged, packed in an unusual way or protected by a password."
            raise Spot(file.name).error(message, "Save it again, without a password.") from error
    return found


def _members(name: str, archive: zipfile.ZipFile, log: Log) -> list[File]:
    members = [m for m in archive.infolist() if not (m.is_dir() or _is_clutter(m.filename))]
    tables = [member for member in members if _is_table(member.filename)]
    others = [member for member in members if not _is_table(member.filename)]
    if not tables:
        raise _no_tables(name, [member.filename for member in others])
    limits.check_file_count(name, len(tables))
    read = []
    for member in tables + others[: limits.MAX_FILES]:
        size = member.file_size if member in tables else _GLANCE
        limits.check_file_size(member.filename, size)
        with archive.open(member) as stream:
            stored = "utf-8" if member.flag_bits & _NAME_IS_UTF8 else "cp437"  # As Python took it.
            read.append((member.orig_filename.encode(stored), stream.read(size + 1)))
    names = decode_names(name, read, log)
    files = [File(n.replace("\\", "/"), data) for n, (_, data) in zip(names, read, strict=True)]
    return files[: len(tables)] + [_Other(*file) for file in files[len(tables) :]]


def _is_text(file: File) -> bool:
    return not (isinstance(file, _Other) or file.data.startswith(_OLD_EXCEL) or _is_zip(file))


def _is_zip(file: File) -> bool:
    return file.data[:2] == _ZIP and file.data[2:4] in (b"\x03\x04", b"\x05\x06")


def _is_table(name: str) -> bool:
    return PurePosixPath(name).suffix[1:].lower() in SUFFIXES


def _is_clutter(name: str) -> bool:
    """The hidden and lock files that macOS, Windows and Excel leave beside the real ones."""
    return PurePosixPath(name).name.lower().startswith((".", "~$", "thumbs.db", "desktop.ini"))


def _no_tables(name: str, others: Sequence[str]) -> InputError:
    only = f", only {listed(others, 5)}" if others else ""
    return Spot(name).error(f"There is no table in it{only}.", "Add tasks.csv, or a workbook.")
