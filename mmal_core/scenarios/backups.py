"""Back the store up and restore it, while servers use it.

A backup is itself an SQLite store, whichever database it came from. Entries are copied a few at a
time, so that no user's save has to wait for long.
"""

import sqlite3
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

import sqlalchemy as sa

from mmal_core.errors import refusal
from mmal_core.scenarios.database import BusyError, Database, StoreError, entries

Answer = TypeVar("Answer")

_BATCH = 20
_TRIES = 12  # Each waits 5 seconds for the store.
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


class Restored(NamedTuple):
    """`set_aside` is where the store's file went, if it was damaged."""

    brought_back: int
    in_backup: int
    set_aside: Path | None


def back_up(store: Database, file: Path) -> int:
    """Copy the store to the file, and return the number of entries.

    The file appears, or replaces an older backup, only once it is whole.
    """
    if file.exists() and (_is_file_of(store, file) or not _is_sound_store(file)):
        raise refusal(f"{file} exists, and is not a backup.", "Choose another name.")
    try:
        with TemporaryDirectory(dir=file.parent, prefix=".mmal-backup-") as folder:
            unfinished = Path(folder) / "backup.sqlite"
            with closing(Database(unfinished)) as backup:
                copied = _copy_all(store, backup)
            unfinished.replace(file)
    except OSError as error:
        fix = "Name a file in a folder that you can write to."
        raise refusal(f"{file} cannot be written: {error.strerror}.", fix) from error
    return copied


def restore(store: Database, file: Path) -> Restored:
    """Bring back what the store lacks. All that was saved since the backup stays."""
    if not _is_sound_store(file):
        fix = "Name a file that `mmal store --backup` wrote. The store is unchanged."
        raise refusal(f"{file} is missing, damaged, or not a backup of the store.", fix)
    with closing(Database(file)) as backup:
        ids = _ids(backup)
        set_aside = _set_aside_if_damaged(store)
        brought_back = sum(_put(store, _rows(backup, batch)) for batch in _batches(ids))
    return Restored(brought_back, len(ids), set_aside)


def _copy_all(store: Database, backup: Database) -> int:
    """Copy every entry that the store held at one moment.

    A changed scenario gets a new entry, and its old one goes. So if an entry has gone before its
    turn, the store is listed again, to find what took its place.
    """
    copied: set[str] = set()
    while True:
        listed = _ids(store)
        for batch in _batches(listed - copied):
            rows = _rows(store, batch)
            _put(backup, rows)
            copied.update(row.id for row in rows)
        if listed <= copied:
            break
    with backup.transaction() as connection:
        for batch in _batches(copied - listed):
            connection.execute(entries.delete().where(entries.c.id.in_(batch)))
    return len(listed)


def _batches(ids: set[str]) -> list[list[str]]:
    ordered = sorted(ids)
    return [ordered[start : start + _BATCH] for start in range(0, len(ordered), _BATCH)]


def _ids(database: Database) -> set[str]:
    return _patiently(database, lambda connection: set(connection.scalars(sa.select(entries.c.id))))


def _rows(database: Database, ids: list[str]) -> Sequence[sa.Row]:
    query = sa.select(entries).where(entries.c.id.in_(ids))
    return _patiently(database, lambda connection: connection.execute(query).all())


def _put(database: Database, rows: Sequence[sa.Row]) -> int:
    """Write the rows that are missing, older or unreadable there, and return their number."""
    present = {row.id: row for row in _rows(database, [row.id for row in rows])}

    def write(connection: sa.Connection) -> int:
        written = 0
        for row in rows:
            if (there := present.get(row.id)) is None:
                connection.execute(entries.insert().values(row._asdict()))
                written += 1
            elif there.saved_at < row.saved_at or not _is_readable(there.data):
                unchanged = sa.and_(entries.c.id == row.id, entries.c.saved_at == there.saved_at)
                update = entries.update().where(unchanged).values(row._asdict())
                written += connection.execute(update).rowcount
        return written

    return _patiently(database, write)


def _is_readable(data: bytes) -> bool:
    try:
        zlib.decompress(data)
    except zlib.error:
        return False
    return True


def _patiently(database: Database, work: Callable[[sa.Connection], Answer]) -> Answer:
    """Do the work in one transaction, and try again while users keep the store busy."""
    tries_left = _TRIES
    while True:
        tries_left -= 1
        try:
            with database.transaction() as connection:
                return work(connection)
        except BusyError:
            if not tries_left:
                raise


def _is_file_of(store: Database, file: Path) -> bool:
    return store.file is not None and store.file.exists() and store.file.samefile(file)


def _is_sound_store(file: Path) -> bool:
    try:
        with _connect(file) as connection:
            connection.execute("SELECT version FROM mmal_version").fetchall()
        return not _is_damaged(file)
    except sqlite3.Error:
        return False


def _is_damaged(file: Path) -> bool:
    """Whether SQLite finds damage, once it has rolled back any save that a crash left half done."""
    try:
        with _connect(file) as connection:
            return connection.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname.startswith(_DAMAGE):
            return True
        raise


def _connect(file: Path) -> closing[sqlite3.Connection]:
    if not file.is_file():  # SQLite would make one.
        raise sqlite3.OperationalError("There is no such file.")
    return closing(sqlite3.connect(file, timeout=60))


def _set_aside_if_damaged(store: Database) -> Path | None:
    """Rename the store's file if it is damaged, and return its new name.

    The journal goes too: SQLite would play it back into the new file, and ruin that.
    """
    file = store.file
    try:
        if file is None or not file.exists() or not _is_damaged(file):
            return None
        aside = file.with_stem(f"{file.stem}-damaged-{time.strftime('%Y%m%d-%H%M%S')}")
        if (journal := Path(f"{file}-journal")).exists():
            journal.rename(f"{aside}-journal")
        file.rename(aside)
    except (OSError, sqlite3.Error) as error:
        fix = "Run this as the dashboard's user. If that fails too, stop the dashboard first."
        raise StoreError(f"cannot be checked or replaced ({error})", fix) from error
    store.close()
    return aside
