import os
import platform
import shutil
from pathlib import Path

import platformdirs
import pytest

from mmal_core import InputError, config


@pytest.mark.parametrize(
    ("name", "given", "read", "expected"),
    [
        ("BASE_URL", " https://a.example/mmal/ ", config.base_url, "https://a.example/mmal"),
        ("BASE_URL", " ", config.base_url, None),
        ("POOL_SIZE", "3", config.pool_size, 3),
        ("SIGN_IN", "", config.admitted_users, ()),
        ("SIGN_IN", "@A.example,b@c.example", config.admitted_users, ("@a.example", "b@c.example")),
    ],
)
def test_a_setting_is_read(name, given, read, expected, monkeypatch):
    monkeypatch.setenv(f"MMAL_{name}", given)
    assert read() == expected


@pytest.mark.parametrize(
    ("name", "given", "read"),
    [
        ("BASE_URL", "mmal.example.com", config.base_url),
        ("BASE_URL", "https://a.example/?w=1", config.base_url),
        ("BASE_URL", "http://a.example:port", config.base_url),
        ("POOL_SIZE", "0", config.pool_size),
        ("POOL_SIZE", "two", config.pool_size),
        ("QUOTA_MB", "-1", config.quota_mb),
        ("STORE_MB", "2 GB", config.store_mb),
        ("SIGN_IN_HOURS", "0", config.sign_in_hours),
        ("SIGN_IN", "yes", config.admitted_users),
        ("SIGN_IN", ",", config.admitted_users),
    ],
)
def test_a_faulty_setting_is_named(name, given, read, monkeypatch):
    monkeypatch.setenv(f"MMAL_{name}", given)
    with pytest.raises(InputError, match=f"MMAL_{name} is"):
        read()


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """`windows(folder, time)` saves work in AppData, as an earlier release did."""
    monkeypatch.delenv("MMAL_DATA_DIR")
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(platformdirs, "user_data_path", lambda *_, **__: tmp_path / "Local/mmal")

    def save(folder, time):
        store = tmp_path / "Local" / folder / "scenarios.sqlite"
        store.parent.mkdir(parents=True)
        store.write_text(f"Saved at {time}")
        os.utime(store, (time, time))
        return store

    return save


def test_on_windows_the_latest_work_is_copied_out_of_app_data_once(windows, tmp_path):
    assert config.data_folder() == tmp_path / ".mmal"
    windows("mmal", 1)
    latest = windows("Packages/PythonSoftwareFoundation.Python.3.12_x/LocalCache/Local/mmal", 2)
    assert config.store_file() == tmp_path / ".mmal/scenarios.sqlite"
    assert config.store_file().read_text() == latest.read_text() == "Saved at 2"
    config.store_file().write_text("Changed")
    assert config.store_file().read_text() == "Changed"


def test_work_that_cannot_be_copied_is_used_where_it_lies(windows, monkeypatch):
    def full_disk(*_):
        raise OSError

    monkeypatch.setattr(shutil, "copytree", full_disk)
    assert windows("mmal", 1) == config.store_file()
