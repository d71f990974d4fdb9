from collections.abc import Iterator
from contextlib import contextmanager
from uuid import uuid4

import sqlalchemy as sa


@contextmanager
def throwaway_database(server_url: str, options: str = "") -> Iterator[str]:
    """The URL of a new database on that PostgreSQL server."""
    url = sa.make_url(server_url).set(drivername="postgresql+psycopg")
    name = f"mmal_test_{uuid4().hex}"
    server = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} {options}")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
