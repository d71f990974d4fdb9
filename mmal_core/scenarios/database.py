"""The store's tables, and connections to SQLite or PostgreSQL that fail with a plain message."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from weakref import WeakSet

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from mmal_core.errors import InputError, Issue

VERSION = 1
_PATIENCE_SECONDS = 5
# For one transaction, so that they also hold behind a connection pooler.
_TIME_LIMITS = """SELECT set_config('lock_timeout', '{seconds}s', true),
    set_config('statement_timeout', '60s', true)"""
_CONNECTION = {"connect_timeout": "3", "tcp_user_timeout": "10000"}
_BUSY = ("SQLITE_BUSY", "55P03", "57014")  # PostgreSQL's two are those time limits.
_ESCAPED = "\x01"
_SET_UP_LOCK = int.from_bytes(b"mmal")


class _Label(sa.TypeDecorator[str]):
    """Any text. A database that cannot hold it gets `_ESCAPED`, and then the text as ASCII JSON."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str:
        text = (value or "").replace("\0", "").lstrip(_ESCAPED)  # PostgreSQL's text has no NUL.
        is_plain = text.isascii() or dialect not in _without_unicode
        return text if is_plain else _ESCAPED + json.dumps(text)

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> str | None:
        with suppress(ValueError):
            if value and value.startswith(_ESCAPED + '"'):
                return json.loads(value[1:])
        return value


_without_unicode: WeakSet[sa.Dialect] = WeakSet()  # Each engine has a dialect of its own.
_tables = sa.MetaData()
_version = sa.Table("mmal_version", _tables, sa.Column("version", sa.Integer, primary_key=True))
entries = sa.Table(
    "mmal_scenarios",
    _tables,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("owner", sa.String(64), nullable=False),  # SHA-256 of the owner's key
    sa.Column("label", _Label, nullable=False),
    sa.Column("saved_at", sa.Double, nullable=False),  # seconds since 1970
    sa.Column("used_at", sa.Double, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),  # a scenario file, zlib-compressed
    sa.Index("mmal_scenarios_by_owner", "owner", "kind"),
    sa.Index("mmal_scenarios_by_age", "kind", "used_at"),
)


class StoreError(InputError):
    """The store cannot be used at the moment."""

    def __init__(self, problem: str, fix: str) -> None:
        super().__init__([Issue(message=f"The scenario store {problem}.", fix=fix)])


class BusyError(StoreError):
    """Others kept the store locked for too long."""


class Database:
    """An SQLite file or a database URL. It connects, and makes its tables, on first use."""

    def __init__(self, place: Path | str) -> None:
        self._place = place
        self._engine: sa.Engine | None = None
        self._lock = Lock()

    @property
    def file(self) -> Path | None:
        """The SQLite file, or None for PostgreSQL."""
        if isinstance(self._place, Path):
            return self._place
        url = _parsed(self._place)
        return Path(url.database or "") if url.drivername == "sqlite" else None

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """All of the block's changes are kept, or none. Raises `StoreError`."""
        try:
            with self._opened().begin() as connection:
                yield connection
        except (SQLAlchemyError, OSError) as error:
            # Host and user names are for the log, and not for every visitor.
            cause = error.orig if isinstance(error, DBAPIError) else error
            logging.getLogger(__name__).warning("Scenario store: %s", cause)
            if getattr(cause, "sqlite_errorname", getattr(cause, "sqlstate", None)) in _BUSY:
                fix = "Try again in a minute. If it lasts, tell whoever runs MMAL."
                raise BusyError("is busy, or locked by another program", fix) from error
            setting = "MMAL_DATA_DIR" if isinstance(self._place, Path) else "MMAL_DATABASE_URL"
            fix = f"Try again later, or have whoever runs MMAL check {setting}."
            raise StoreError("cannot be reached or written to", fix) from error

    def _opened(self) -> sa.Engine:
        """The engine. Threads open it side by side, so that none waits on another's failure."""
        if self._engine:
            return self._engine
        engine = _open(self._place)
        with self._lock:
            self._engine = self._engine or engine
        if self._engine is not engine:
            engine.dispose()
        return self._engine

    def shrink(self) -> None:
        """Give the room of deleted rows back to the disk. PostgreSQL reuses it by itself."""
        with self.transaction() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("VACUUM")

    def close(self) -> None:
        """Any later use opens it afresh."""
        engine, self._engine = self._engine, None
        if engine:
            engine.dispose()


def _open(place: Path | str) -> sa.Engine:
    engine = _engine(_private_file(place) if isinstance(place, Path) else _parsed(place))
    try:
        with engine.connect() as connection:
            found = _recorded_version(connection)
            if not _holds_unicode(connection):
                _without_unicode.add(engine.dialect)
        if (found or _set_up(engine)) > VERSION:
            raise StoreError("belongs to a newer version of MMAL", "Update MMAL on this server.")
    except BaseException:
        engine.dispose()
        raise
    return engine


def _private_file(path: Path) -> sa.URL:
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
    return sa.URL.create("sqlite", database=str(path))


def _parsed(address: str) -> sa.URL:
    try:
        url = sa.make_url(address)
    except (SQLAlchemyError, ValueError):
        url = None
    if url and url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url and url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    fix = "Set MMAL_DATABASE_URL to the form postgresql://USER:PASSWORD@HOST/DATABASE."
    raise StoreError("has an address that cannot be used", fix)


def _engine(url: sa.URL) -> sa.Engine:
    if url.drivername == "sqlite":
        engine = sa.create_engine(
            url,
            poolclass=sa.NullPool,
            connect_args={"timeout": _PATIENCE_SECONDS},
            hide_parameters=True,
        )
        sa.event.listen(engine, "connect", lambda db, _: db.execute("PRAGMA secure_delete = ON"))
        return engine
    url = url.update_query_dict({**_CONNECTION, **url.query, "client_encoding": "utf8"})
    try:
        engine = sa.create_engine(
            url, pool_pre_ping=True, pool_timeout=_PATIENCE_SECONDS, hide_parameters=True
        )
    except ImportError:
        fix = 'Install it on the server with: pip install "psycopg[binary]"'
        raise StoreError("needs the PostgreSQL driver", fix) from None
    limits = _TIME_LIMITS.format(seconds=_PATIENCE_SECONDS)
    sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(limits))
    return engine


def _holds_unicode(connection: sa.Connection) -> bool:
    if connection.dialect.name == "sqlite":
        return True
    return connection.scalar(sa.text("SHOW server_encoding")) == "UTF8"


def _recorded_version(connection: sa.Connection) -> int | None:
    if not sa.inspect(connection).has_table(_version.name):
        return None
    return connection.scalar(sa.select(sa.func.max(_version.c.version)))


def _set_up(engine: sa.Engine) -> int:
    """Make the tables under a lock, since several processes may start at once."""
    with engine.begin() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_SET_UP_LOCK)))
        if found := _recorded_version(connection):
            return found
        _tables.create_all(connection)
        connection.execute(_version.insert().values(version=VERSION))
    return VERSION
