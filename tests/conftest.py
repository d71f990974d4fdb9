import logging
import os
from types import SimpleNamespace

import pytest


@pytest.fixture(autouse=True)
def own_settings(monkeypatch, tmp_path_factory):
    """No test reads the developer's settings or writes to their data folder."""
    for name in list(os.environ):
        if name.startswith("MMAL_") and not name.startswith("MMAL_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path_factory.mktemp("data")))


@pytest.fixture(autouse=True)
def no_runtime_for_jobs(monkeypatch):
    """AppTest puts a mock runtime in place for each run, which a job's thread cannot safely ask."""
    monkeypatch.setattr("pages.shared.jobs.runtime", SimpleNamespace(exists=lambda: False))


class FalseBound(AssertionError):
    pass


class _Raising(logging.Handler):
    def emit(self, record):
        raise FalseBound(record.getMessage())


@pytest.fixture(autouse=True)
def false_bounds_raise():
    """The product drops a bound that a layout disproves, and logs it. In a test, that is a failure.

    Calling the fixture's value gives a test the product's behaviour.
    """
    log, handler = logging.getLogger("mmal_core.solvers"), _Raising(logging.ERROR)
    log.addHandler(handler)
    yield lambda: log.removeHandler(handler)
    log.removeHandler(handler)
