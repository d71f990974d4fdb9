import os
from contextlib import ExitStack

import pytest
import sqlalchemy as sa

from mmal_core.scenarios.store import Store
from tests.scenarios.databases import throwaway_database


@pytest.fixture
def new_postgresql():
    """`new_postgresql(options)` is the URL of an empty database, created with those options."""
    if not (address := os.environ.get("MMAL_TEST_POSTGRES_URL")):
        reason = "MMAL_TEST_POSTGRES_URL is not set; .ci/with-postgres starts a server and sets it."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with ExitStack() as made:
        yield lambda options="": made.enter_context(throwaway_database(address, options))


@pytest.fixture(params=["sqlite", "postgresql"])
def place(request, tmp_path):
    """The URL of a database that is empty."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'store.sqlite'}"
    return request.getfixturevalue("new_postgresql")()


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
