"""The store's tables, and connections to SQLite or PostgreSQL that fail with a plain message."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from mmal_core.errors import InputError, Issue

VERSION = 1
_PATIENCE_SECONDS = 10
_SET_UP_LOCK = int.from_bytes(b"mmal")

_tables = sa.MetaData()
_version = sa.Table("mmal_version", _tables, sa.Column("version", sa.Integer, primary_key=True))
entries = sa.Table(
    "mmal_scenarios",
    _tables,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("owner", sa.String(64), nullable=False),  # SHA-256 of the owner's key
    sa.Column("label", sa.Text, nullable=False),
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


class Database:
    """An SQLite file or a database URL. It connects, and makes its tables, on first use."""

    def __init__(self, place: Path | str) -> None:
        self._place = place
        self._engine: sa.Engine | None = None

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """All of the block's changes are kept, or none. Raises `StoreError`."""
        try:
            self._engine = self._engine or _open(self._place)
            with self._engine.begin() as connection:
                yield connection
        except (SQLAlchemyError, OSError) as error:
            # Host and user names are for the log, and not for every visitor.
            cause = error.orig if isinstance(error, DBAPIError) else error
            logging.getLogger(__name__).warning("Scenario store: %s", cause)
            setting = "MMAL_DATA_DIR" if isinstance(self._place, Path) else "MMAL_DATABASE_URL"
            fix = f"Try again later, or have whoever runs MMAL check {setting}."
            raise StoreError("cannot be reached or written to", fix) from error

    def close(self) -> None:
        if self._engine:
            self._engine.dispose()


def _open(place: Path | str) -> sa.Engine:
    engine = _engine(_private_file(place) if isinstance(place, Path) else _parsed(place))
    try:
        with engine.connect() as connection:
            found = _recorded_version(connection)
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
    url = url.update_query_dict({"connect_timeout": "3", **url.query})
    try:
        return sa.create_engine(url, pool_pre_ping=True, hide_parameters=True)
    except ImportError:
        fix = 'Install it on the server with: pip install "psycopg[binary]"'
        raise StoreError("needs the PostgreSQL driver", fix) from None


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
