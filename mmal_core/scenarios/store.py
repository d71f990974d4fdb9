"""Saved scenarios: shared links, named scenarios, and the working copies behind a reload.

An owner is whoever holds a secret key. Only a shared entry can be read without that key, by its
unguessable id, and nothing can be listed, changed or deleted without it.
"""

import secrets
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from itertools import accumulate
from pathlib import Path
from typing import Literal

import sqlalchemy as sa

from mmal_core import config
from mmal_core.errors import InputError
from mmal_core.scenarios.database import Database, StoreError, entries
from mmal_core.wording import count

Kind = Literal["shared", "named", "working"]

ID_LENGTH = 32
DAYS_KEPT: dict[Kind, int] = {"working": 30, "named": 400}  # Since their owner last used them.
MOST_WORKING_COPIES = 50
DAY = 86_400
LEAST_CHARGE = 50_000  # Bytes of the quota that any entry takes, which also bounds their number.
_LONGEST_LABEL = 500


class QuotaError(StoreError):
    """The store works, but has no room for this."""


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
    """Each method changes all or nothing, and raises `StoreError` if the database fails.

    An owner's links and named scenarios share one quota. Their working copies have as much again,
    and there the oldest give way. A store that has reached its own limit takes nothing more.
    """

    def __init__(self, place: Path | str) -> None:
        self.database = Database(place)

    def close(self) -> None:
        self.database.close()

    def share(self, owner: str, label: str, data: bytes) -> str:
        """The id of a shared entry, which never changes. Sharing the same again reuses it."""
        with self.database.transaction() as connection:
            same = sa.select(entries.c.id).where(
                _owned(owner, "shared"), entries.c.data == zlib.compress(data)
            )
            return connection.scalar(same) or _keep(connection, "shared", owner, label, data)

    def shared(self, id_: str) -> bytes | None:
        data = self._data(id_, entries.c.kind == "shared")
        if data is not None:
            with suppress(StoreError):  # A store that is read-only can still be read.
                self._mark_used(entries.c.id == id_)
        return data

    def keep_named(self, owner: str, name: str, data: bytes) -> str:
        with self.database.transaction() as connection:
            return _keep(connection, "named", owner, name, data)

    def keep_working(self, owner: str, data: bytes, id_: str | None = None, label: str = "") -> str:
        """Overwrite the owner's working copy `id_`, or else start one. Returns its id."""
        content = _content(label, data)
        with self.database.transaction() as connection:
            own_copy = sa.and_(entries.c.id == id_, _owned(owner, "working"))
            charged_before = _charged(connection, own_copy)
            update = entries.update().where(own_copy).values(content)
            if not (id_ and connection.execute(update).rowcount):
                id_ = _add(connection, "working", owner, content)
                connection.execute(entries.delete().where(expired()))
            _drop_surplus_copies(connection, owner)
            if _charged(connection, entries.c.id == id_) > charged_before:
                _require_room_in_store(connection)
            return id_

    def own(self, owner: str, kind: Kind, id_: str) -> bytes | None:
        return self._data(id_, _owned(owner, kind))

    def listed(self, owner: str, kind: Kind) -> list[Entry]:
        """The owner's entries, oldest first."""
        query = sa.select(entries.c.id, entries.c.label, entries.c.saved_at)
        with self.database.transaction() as connection:
            rows = connection.execute(query.where(_owned(owner, kind)).order_by(entries.c.saved_at))
            return [Entry(id_, label, datetime.fromtimestamp(at, UTC)) for id_, label, at in rows]

    def delete(self, owner: str, id_: str) -> bool:
        """Delete one of the owner's entries, and return whether there was such an entry."""
        query = entries.delete().where(entries.c.id == id_, entries.c.owner == _hashed(owner))
        with self.database.transaction() as connection:
            return is_secret(id_) and connection.execute(query).rowcount > 0

    def renew(self, owner: str, working_id: str | None = None) -> None:
        """Put off the expiry of the owner's named scenarios, and of that working copy."""
        working = sa.and_(entries.c.id == working_id, _owned(owner, "working"))
        self._mark_used(sa.or_(working, _owned(owner, "named")))

    def hand_over(self, owner: str, new_owner: str) -> None:
        """Give all of one owner's entries to another, whatever that one's quota."""
        self._update(entries.c.owner == _hashed(owner), owner=_hashed(new_owner))

    def _mark_used(self, which: sa.ColumnElement[bool]) -> None:
        now = time.time()
        self._update(sa.and_(which, entries.c.used_at < now - DAY / 24), used_at=now)

    def _update(self, which: sa.ColumnElement[bool], **values: object) -> None:
        """Change the entries. It looks first, so that with none to change it waits for no lock."""
        with self.database.transaction() as connection:
            if connection.scalar(sa.select(sa.exists().where(which))):
                connection.execute(entries.update().where(which).values(values))

    def _data(self, id_: str, allowed: sa.ColumnElement[bool]) -> bytes | None:
        if not is_secret(id_):
            return None
        with self.database.transaction() as connection:
            data = connection.scalar(sa.select(entries.c.data).where(entries.c.id == id_, allowed))
        try:
            return None if data is None else zlib.decompress(data)
        except zlib.error:
            return b""  # No scenario, as its reader will say.


def configured_store() -> Store:
    """The installation's store, of which a process has one."""
    return _store_at(config.database_url() or config.store_file())


@cache
def _store_at(place: Path | str) -> Store:
    return Store(place)


def expired() -> sa.ColumnElement[bool]:
    now, kind, used_at = time.time(), entries.c.kind, entries.c.used_at
    return sa.or_(*(sa.and_(kind == k, used_at < now - d * DAY) for k, d in DAYS_KEPT.items()))


def _keep(connection: sa.Connection, kind: Kind, owner: str, label: str, data: bytes) -> str:
    """Add an entry that stays, within the quota."""
    id_ = _add(connection, kind, owner, _content(label, data))
    kept = sa.or_(_owned(owner, "shared"), _owned(owner, "named"))
    if _charged(connection, kept) > (quota := _in_bytes(config.quota_mb)):
        others = len(connection.scalars(sa.select(entries.c.id).where(kept)).all()) - 1
        raise QuotaError(
            f"has no room for this in your {quota // 10**6} MB, which hold "
            f"{count(others, 'saved item')}",
            "Delete links under Share or scenarios on the Scenarios page, or have whoever runs "
            "MMAL raise MMAL_QUOTA_MB.",
        )
    _require_room_in_store(connection)
    return id_


def _require_room_in_store(connection: sa.Connection) -> None:
    """Raise `QuotaError` if the store is full. Expired entries, soon deleted, do not count."""
    if _charged(connection, sa.not_(expired())) > _in_bytes(config.store_mb):
        raise QuotaError("is full", "Have whoever runs MMAL prune it, or raise MMAL_STORE_MB.")


def _charged(connection: sa.Connection, which: sa.ColumnElement[bool]) -> int:
    """The bytes that these entries count for."""
    size = sa.func.length(entries.c.data)
    charge = sa.case((size > LEAST_CHARGE, size), else_=LEAST_CHARGE)
    return connection.scalar(sa.select(sa.func.sum(charge)).where(which)) or 0


def _in_bytes(setting_mb: Callable[[], int]) -> int:
    try:
        return setting_mb() * 10**6
    except InputError as error:
        raise StoreError("has a faulty setting", str(error)) from error


def _add(connection: sa.Connection, kind: Kind, owner: str, content: dict[str, object]) -> str:
    id_ = new_secret()
    row = {"id": id_, "kind": kind, "owner": _hashed(owner), **content}
    connection.execute(entries.insert().values(row))
    return id_


def _content(label: str, data: bytes) -> dict[str, object]:
    now, label = time.time(), label[:_LONGEST_LABEL]
    return {"label": label, "data": zlib.compress(data), "saved_at": now, "used_at": now}


def _drop_surplus_copies(connection: sa.Connection, owner: str) -> None:
    """Delete the owner's oldest working copies, if they are too many or large. The newest stays."""
    query = sa.select(entries.c.id, sa.func.length(entries.c.data)).where(_owned(owner, "working"))
    copies = connection.execute(query.order_by(entries.c.used_at.desc())).all()
    quota = _in_bytes(config.quota_mb)
    fitting = sum(1 for total in accumulate(size for _, size in copies) if total <= quota)
    if surplus := [id_ for id_, _ in copies[max(1, min(fitting, MOST_WORKING_COPIES)) :]]:
        connection.execute(entries.delete().where(entries.c.id.in_(surplus)))


def _owned(owner: str, kind: Kind) -> sa.ColumnElement[bool]:
    return sa.and_(entries.c.owner == _hashed(owner), entries.c.kind == kind)


def _hashed(owner: str) -> str:
    return sha256(owner.encode()).hexdigest()
