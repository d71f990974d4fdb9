"""Files, folders and zips, each passed to the decoder that its content calls for."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from mmal_core.errors import InputError, Issue
from mmal_core.io import limits
from mmal_core.io.decode.benchmarks import benchmark_sheets
from mmal_core.io.decode.broken_cells import has_xls_errors
from mmal_core.io.decode.delimited import delimited_sheet
from mmal_core.io.decode.encodings import decode_text
from mmal_core.io.decode.workbooks import workbook_sheets
from mmal_core.io.log import Log, Spot
from mmal_core.io.sheets import File, Sheet

SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "alb", "in2")
_ZIP, _OLD_EXCEL = b"PK", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)


def load_files(path: Path) -> list[File]:
    """The file at the path, or the tables in the folder."""
    try:
        paths = [path]
        if path.is_dir():
            paths = sorted(p for p in path.iterdir() if p.is_file() and _is_table(p.name))
        limits.check_file_count(path.name, len(paths))
        sizes = [file.stat().st_size for file in paths]
        for file, size in zip(paths, sizes, strict=True):
            limits.check_file_size(file.name, size)
        limits.check_unpacked_size(path.name, sum(sizes))
        files = [_load(file) for file in paths]
    except OSError as error:
        message = f"This cannot be opened: {error.strerror}."
        raise Spot(str(error.filename or path)).error(message, "Check the path.") from error
    if not files:
        raise _no_tables(str(path))
    return files


def decode(files: Sequence[File], log: Log) -> list[Sheet]:
    """Every sheet of every file. Raises `InputError` with each file that cannot be read."""
    sheets: list[Sheet] = []
    issues: list[Issue] = []
    for file in _unzipped(files):
        try:
            sheets += _sheets(file, log)
        except InputError as error:
            issues += error.issues
    if issues:
        raise InputError(issues)
    return sheets


def _load(path: Path) -> File:
    with path.open("rb") as stream:  # A pipe states no size, so the read itself is bounded.
        return File(path.name, stream.read(limits.MAX_FILE_BYTES + 1))


def _sheets(file: File, log: Log) -> list[Sheet]:
    if file.data.startswith(_OLD_EXCEL) or _is_zip(file):
        if has_xls_errors(file):
            log.note(f"{file.name} has error cells, such as #REF!. In an .xls they read as blank.")
        return workbook_sheets(file)
    text = decode_text(file, log)
    return benchmark_sheets(file.name, text, log) or [delimited_sheet(file.name, text)]


def _unzipped(files: Sequence[File]) -> list[File]:
    """Zips are replaced by their tables. Workbooks are zips too, and count at their full size."""
    limits.check_file_count("The upload", len(files))
    found, unpacked = [], 0
    waiting = [(file, False) for file in files]
    for file, inside_zip in waiting:
        limits.check_file_size(file.name, len(file.data))
        if not _is_zip(file):
            found.append(file)
            continue
        try:
            archive = zipfile.ZipFile(io.BytesIO(file.data))
            unpacked += sum(member.file_size for member in archive.infolist())
            limits.check_unpacked_size(file.name, unpacked)
            if inside_zip or _WORKBOOK_PARTS & set(archive.namelist()):
                found.append(file)
            else:
                waiting += [(member, True) for member in _members(file.name, archive)]
        except InputError:
            raise
        except _ZIP_FAULTS as error:
            message = "The file is damaged, cut off or protected by a password."
            raise Spot(file.name).error(message, "Save it again, without a password.") from error
    return found


def _members(name: str, archive: zipfile.ZipFile) -> Iterator[File]:
    members = [member for member in archive.infolist() if _is_table(member.filename)]
    if not members:
        raise _no_tables(name)
    limits.check_file_count(name, len(members))
    for member in members:
        limits.check_file_size(member.filename, member.file_size)
        with archive.open(member) as stream:
            yield File(member.filename.replace("\\", "/"), stream.read(member.file_size + 1))


def _is_zip(file: File) -> bool:
    return file.data[:2] == _ZIP and file.data[2:4] in (b"\x03\x04", b"\x05\x06")


def _is_table(name: str) -> bool:
    """Not the hidden and lock files that macOS and Excel leave beside the real ones."""
    path = PurePosixPath(name)
    return path.suffix[1:].lower() in SUFFIXES and not path.name.startswith((".", "~$"))


def _no_tables(name: str) -> InputError:
    return Spot(name).error("There is no table in it.", "Add tasks.csv, or a workbook.")
