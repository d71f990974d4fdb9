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
        ("SIGN_IN", "yes", config.admitted_users),
        ("SIGN_IN", ",", config.admitted_users),
    ],
)
def test_a_faulty_setting_is_named(name, given, read, monkeypatch):
    monkeypatch.setenv(f"MMAL_{name}", given)
    with pytest.raises(InputError, match=f"MMAL_{name} is"):
        read()
