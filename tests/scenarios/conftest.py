import os
from uuid import uuid4

import pytest
import sqlalchemy as sa

from mmal_core.scenarios.store import Store


@pytest.fixture(params=["sqlite", "postgresql"])
def place(request, tmp_path):
    """The URL of a database that is empty."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'store.sqlite'}"
        return
    if not (address := os.environ.get("MMAL_TEST_POSTGRES_URL")):
        reason = "MMAL_TEST_POSTGRES_URL is not set; .ci/with-postgres starts a server and sets it."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    url = sa.make_url(address).set(drivername="postgresql+psycopg")
    name = f"mmal_test_{uuid4().hex}"
    server = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def store(place):
    opened = Store(place)
    yield opened
    opened.close()


@pytest.fixture
def sql(place):
    """`sql(statement)` runs it behind the store's back, and returns any rows."""
    engine = sa.create_engine(place, poolclass=sa.NullPool)

    def run(statement):
        with engine.begin() as connection:
            found = connection.exec_driver_sql(statement)
            return found.all() if found.returns_rows else None

    return run
