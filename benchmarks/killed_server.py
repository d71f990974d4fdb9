"""Whether a server that is killed during saves keeps every save that it confirmed.

Several sessions change their takt and keep named scenarios, without a pause. A save is
confirmed when its page comes back without a warning. The server is killed as soon as a write is
seen under way, and started again. Then each session reloads, and every stored entry is opened.

It runs on SQLite, and on PostgreSQL too under `.ci/with-postgres`.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import sqlalchemy as sa
from websockets.exceptions import ConnectionClosed

from mmal_core.scenarios.store import Store
from mmal_core.workspace.storing import from_bytes
from tests.browser.harness import Server
from tests.browser.socket_user import SocketUser
from tests.scenarios.databases import throwaway_database

FIELD = "Takt"
_WRITING = "SELECT count(backend_xid) FROM pg_stat_activity WHERE datname = current_database()"


class Saver:
    """One session, and what the server has confirmed to it. Its takt only rises."""

    def __init__(self, server: Server) -> None:
        self.user = SocketUser(server, "data")
        self.user.click("Open the paper's example")
        self.user.go("balance")
        self.sent = self.confirmed = self.user.value(FIELD)
        self.named: list[float] = []
        self.saves = 0

    def save_until_killed(self) -> None:
        with suppress(ConnectionClosed):
            while True:
                self.sent += 1
                self.user.fill(FIELD, self.sent)
                self.confirmed, self.saves = self.sent, self.saves + 1
                if self.sent % 3 == 0:
                    self.user.go("scenarios")
                    self.user.submit("Name", f"At {self.sent}", "Keep scenario")
                    self.named.append(self.sent)
                    self.saves += 1
                    self.user.go("balance")

    def lost(self, store: Store) -> int:
        """Reload, and count the confirmed saves that are missing. A damaged entry raises."""
        self.user.route = "balance"
        self.user.reload()
        found = {
            (kind, from_bytes(data or b"", trusted=True).line.cycle_time)
            for kind in ("named", "working")
            for entry in store.listed(self.user.key, kind)
            for data in [store.own(self.user.key, kind, entry.id)]
        }
        missing = sum(("named", value) not in found for value in self.named)
        return missing + (self.user.value(FIELD) < self.confirmed)


def wait_for_a_write(database: sa.Engine, saving: list[Future[None]]) -> None:
    """Or for a session to fail."""
    journal, is_sqlite = Path(f"{database.url.database}-journal"), database.name == "sqlite"
    with database.connect() as connection:
        while not any(session.done() for session in saving):
            if journal.exists() if is_sqlite else connection.scalar(sa.text(_WRITING)):
                return
            time.sleep(0.0005)


def check(folder: Path, url: str, kills: int, sessions: int) -> int:
    """Print one row, and return the number of saves lost."""
    store, pauses, lost = Store(url), random.Random(0), 0
    database = sa.create_engine(url, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT")
    with Server(folder, MMAL_DATABASE_URL=url) as server, ThreadPoolExecutor(sessions) as threads:
        savers = [Saver(server) for _ in range(sessions)]
        for _ in range(kills):
            saving = [threads.submit(saver.save_until_killed) for saver in savers]
            time.sleep(pauses.uniform(1, 3))
            wait_for_a_write(database, saving)
            server.process.kill()
            server.process.wait()
            for ended in saving:
                ended.result()
            server.start()
            lost += sum(saver.lost(store) for saver in savers)
        for saver in savers:
            saver.user.close()
    store.close()
    saves = sum(saver.saves for saver in savers)
    print(f"| {database.dialect.name} | {kills} | {saves} | {lost} |", flush=True)
    return lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--sessions", type=int, default=3)
    options = parser.parse_args()
    size = options.kills, options.sessions
    print("| Store | Kills | Confirmed saves | Lost |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        lost = check(Path(folder), f"sqlite:///{folder}/store.sqlite", *size)
        if address := os.environ.get("MMAL_TEST_POSTGRES_URL"):
            with throwaway_database(address) as url:
                lost += check(Path(folder), url, *size)
    sys.exit(lost > 0)


if __name__ == "__main__":
    main()
