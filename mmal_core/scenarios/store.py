"""Saved scenarios: shared links, named scenarios, and the working copies behind a reload.

An owner is whoever holds a secret key. Only a shared entry can be read without that key, by its
unguessable id, and nothing can be listed, changed or deleted without it.
"""

import secrets
import time
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Literal

import sqlalchemy as sa

from mmal_core import config
from mmal_core.scenarios.database import Database, entries

Kind = Literal["shared", "named", "working"]

ID_LENGTH = 32
DAYS_KEPT: dict[Kind, int] = {"working": 30, "named": 400}  # Since their owner last used them.
MOST_WORKING_COPIES = 50


@dataclass(frozen=True)
class Entry:
    id: str
    label: str
    saved_at: datetime


def new_secret() -> str:
    """128 random bits, for an id or an owner's key."""
    return secrets.token_hex(ID_LENGTH // 2)


def is_secret(text: str) -> bool:
    return len(text) == ID_LENGTH and set(text) <= set("0123456789abcdef")


class Store:
    """Each method is one transaction, and raises `StoreError` if the database fails."""

    def __init__(self, place: Path | str) -> None:
        self._database = Database(place)

    def close(self) -> None:
        self._database.close()

    def share(self, owner: str, label: str, data: bytes) -> str:
        """The id of a shared entry, which never changes. Sharing the same again reuses it."""
        with self._database.transaction() as connection:
            same = sa.select(entries.c.id).where(
                _owned(owner, "shared"), entries.c.data == zlib.compress(data)
            )
            return connection.scalar(same) or _add(connection, "shared", owner, label, data)

    def shared(self, id_: str) -> bytes | None:
        return self._data(id_, entries.c.kind == "shared")

    def keep_named(self, owner: str, name: str, data: bytes) -> str:
        with self._database.transaction() as connection:
            return _add(connection, "named", owner, name, data)

    def keep_working(self, owner: str, data: bytes, id_: str | None = None, label: str = "") -> str:
        """Overwrite the owner's working copy `id_`, or else start one. Returns its id."""
        with self._database.transaction() as connection:
            update = entries.update().where(entries.c.id == id_, _owned(owner, "working"))
            if id_ and connection.execute(update.values(_content(label, data))).rowcount:
                return id_
            added = _add(connection, "working", owner, label, data)
            _drop_old(connection, owner)
            return added

    def own(self, owner: str, kind: Kind, id_: str) -> bytes | None:
        return self._data(id_, _owned(owner, kind))

    def listed(self, owner: str, kind: Kind) -> list[Entry]:
        """The owner's entries, oldest first."""
        query = sa.select(entries.c.id, entries.c.label, entries.c.saved_at)
        with self._database.transaction() as connection:
            rows = connection.execute(query.where(_owned(owner, kind)).order_by(entries.c.saved_at))
            return [Entry(id_, label, datetime.fromtimestamp(at, UTC)) for id_, label, at in rows]

    def delete(self, owner: str, id_: str) -> bool:
        """Whether the owner had such an entry."""
        query = entries.delete().where(entries.c.id == id_, entries.c.owner == _hashed(owner))
        with self._database.transaction() as connection:
            return is_secret(id_) and connection.execute(query).rowcount > 0

    def renew(self, owner: str, working_id: str) -> None:
        """Put off the expiry of a working copy and of the owner's named scenarios."""
        working = sa.and_(entries.c.id == working_id, _owned(owner, "working"))
        query = entries.update().where(sa.or_(working, _owned(owner, "named")))
        with self._database.transaction() as connection:
            connection.execute(query.values(used_at=time.time()))

    def _data(self, id_: str, allowed: sa.ColumnElement[bool]) -> bytes | None:
        if not is_secret(id_):
            return None
        with self._database.transaction() as connection:
            data = connection.scalar(sa.select(entries.c.data).where(entries.c.id == id_, allowed))
        try:
            return None if data is None else zlib.decompress(data)
        except zlib.error:
            return b""  # No scenario, as its reader will say.


def configured_store() -> Store:
    """The installation's store, of which a process has one."""
    return _store_at(config.database_url() or config.data_folder() / "scenarios.sqlite")


@cache
def _store_at(place: Path | str) -> Store:
    return Store(place)


def _add(connection: sa.Connection, kind: Kind, owner: str, label: str, data: bytes) -> str:
    id_ = new_secret()
    row = {"id": id_, "kind": kind, "owner": _hashed(owner), **_content(label, data)}
    connection.execute(entries.insert().values(row))
    return id_


def _content(label: str, data: bytes) -> dict[str, object]:
    now = time.time()
    label = label.replace("\0", "")  # PostgreSQL's text cannot hold it.
    return {"label": label, "data": zlib.compress(data), "saved_at": now, "used_at": now}


def _drop_old(connection: sa.Connection, owner: str) -> None:
    for kind, days in DAYS_KEPT.items():
        expired = entries.c.used_at < time.time() - days * 86_400
        connection.execute(entries.delete().where(entries.c.kind == kind, expired))
    newest_first = sa.select(entries.c.id).order_by(entries.c.used_at.desc())
    surplus = newest_first.where(_owned(owner, "working")).offset(MOST_WORKING_COPIES)
    connection.execute(entries.delete().where(entries.c.id.in_(surplus)))


def _owned(owner: str, kind: Kind) -> sa.ColumnElement[bool]:
    return sa.and_(entries.c.owner == _hashed(owner), entries.c.kind == kind)


def _hashed(owner: str) -> str:
    return sha256(owner.encode()).hexdigest()
