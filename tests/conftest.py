import os

import pytest


@pytest.fixture(autouse=True)
def own_settings(monkeypatch, tmp_path_factory):
    """No test reads the developer's settings or writes to their data folder."""
    for name in list(os.environ):
        if name.startswith("MMAL_") and not name.startswith("MMAL_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path_factory.mktemp("data")))
