"""The saved runs: one SQLite file, in which each run is committed as it ends."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from mmal_core.errors import refusal
from mmal_core.experiments.plan import Plan
from mmal_core.experiments.runs import Row

VERSION = 1
_TABLE = "CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, row TEXT NOT NULL)"


@dataclass(frozen=True)
class Journal:
    """It may hold the runs of many plans. Each method raises `InputError` if the file is faulty."""

    path: Path

    def saved(self, plan: Plan) -> dict[str, Row]:
        """The plan's runs that are saved, by key and in the plan's order."""
        if not self.path.exists():
            return {}
        with self._open() as database:
            stored = dict(database.execute("SELECT key, row FROM runs"))
            keys = [trial.key for trial in plan.trials if trial.key in stored]
            return {key: Row(**json.loads(stored[key])) for key in keys}

    def save(self, key: str, row: Row) -> None:
        """If two batches make the same run, the first to end counts."""
        with self._open() as database:
            record = (key, json.dumps(asdict(row)))
            database.execute("INSERT OR IGNORE INTO runs VALUES (?, ?)", record)

    def forget(self, keys: Iterable[str]) -> None:
        with self._open() as database:
            database.executemany("DELETE FROM runs WHERE key = ?", [(key,) for key in keys])

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=30)) as database, database:
                version = database.execute("PRAGMA user_version").fetchone()[0]
                if version == 0:
                    database.execute(_TABLE)
                    database.execute(f"PRAGMA user_version = {VERSION}")
                elif version > VERSION:
                    message = f"The runs in {self.path} were saved by a newer MMAL."
                    raise refusal(message, "Update MMAL, or use another folder.")
                yield database
        except (OSError, sqlite3.Error, TypeError, json.JSONDecodeError) as error:
            fix = "Check the disk and its permissions, or move the file away to start afresh."
            raise refusal(f"Runs cannot be kept in {self.path}: {error}.", fix) from error
