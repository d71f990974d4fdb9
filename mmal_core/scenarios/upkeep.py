"""What an administrator sees of the store, and deletes from it, without any owner's key."""

import time
from dataclasses import dataclass

import sqlalchemy as sa

from mmal_core.scenarios.database import entries
from mmal_core.scenarios.store import DAY, Kind, Store, expired

OWNER_DIGITS = 12


@dataclass(frozen=True)
class Selection:
    """The entries that meet every condition given. `owner` is the start of a key's hash."""

    kind: Kind | None = None
    owner: str | None = None
    id: str | None = None
    unused_days: int | None = None
    expired: bool = False


@dataclass(frozen=True)
class Usage:
    name: str
    entries: int
    size: int  # Bytes, as stored.
    idle_days: int  # Since any of the entries was last used.


def by_kind(store: Store, selection: Selection) -> list[Usage]:
    return _usage(store, selection, entries.c.kind)


def by_owner(store: Store, selection: Selection) -> list[Usage]:
    return _usage(store, selection, entries.c.owner)


def prune(store: Store, selection: Selection) -> int:
    """Delete the entries, and return their number."""
    with store.database.transaction() as connection:
        deleted = connection.execute(entries.delete().where(*_conditions(selection))).rowcount
    if deleted:
        store.database.shrink()
    return deleted


def _usage(store: Store, selection: Selection, group: sa.Column[str]) -> list[Usage]:
    """The selected entries summed for each value of a column, with the largest sum first."""
    size = sa.func.sum(sa.func.length(entries.c.data))
    query = sa.select(group, sa.func.count(), size, sa.func.max(entries.c.used_at))
    query = query.where(*_conditions(selection)).group_by(group).order_by(size.desc())
    with store.database.transaction() as connection:
        return [
            Usage(name[:OWNER_DIGITS], number, total, int((time.time() - used_at) / DAY))
            for name, number, total, used_at in connection.execute(query)
        ]


def _conditions(selection: Selection) -> list[sa.ColumnElement[bool]]:
    found = [expired()] if selection.expired else []
    if selection.kind is not None:
        found.append(entries.c.kind == selection.kind)
    if selection.owner is not None:
        found.append(sa.func.substr(entries.c.owner, 1, OWNER_DIGITS) == selection.owner)
    if selection.id is not None:
        found.append(entries.c.id == selection.id)
    if selection.unused_days is not None:
        found.append(entries.c.used_at < time.time() - selection.unused_days * DAY)
    return found
