"""The installation's settings, each read from an `MMAL_*` environment variable when it is needed.

A blank variable counts as not set, and a faulty one raises `InputError`.
"""

import os
from pathlib import Path
from urllib.parse import urlsplit

from mmal_core import machine
from mmal_core.errors import refusal

_JOB_BYTES = 2 * 2**30


def base_url() -> str | None:
    """The address at which others reach the dashboard, without a closing slash."""
    given = _read("MMAL_BASE_URL")
    return given and checked_base_url(given, "MMAL_BASE_URL")


def checked_base_url(url: str, source: str) -> str:
    """The address without a closing slash. `source` names the setting or flag that gave it."""
    url = url.strip()
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        usable = False
    if not usable or any(sign in "?#" or sign.isspace() for sign in url):
        fix = "Give the address of the dashboard's first page, such as https://mmal.example.com."
        raise refusal(f"{source} is '{url}'.", fix)
    return url.rstrip("/")


def data_folder() -> Path:
    """Where MMAL keeps the user's data. It may not exist yet."""
    if given := _read("MMAL_DATA_DIR"):
        return Path(given).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("mmal", appauthor=False)


def store_file() -> Path:
    return data_folder() / "scenarios.sqlite"


def database_url() -> str | None:
    """The scenario store's database, if it is not the SQLite file in the data folder."""
    return _read("MMAL_DATABASE_URL")


def scheduler() -> str | None:
    """The address of the Dask scheduler for batches and sweeps, if they are not to run locally."""
    return _read("MMAL_SCHEDULER")


def pool_size() -> int:
    """How many jobs the dashboard runs at once.

    By default one for every two cores and at least 2, as far as the memory gives each 2 GB.
    """
    if given := _whole_number("MMAL_POOL_SIZE"):
        return given
    size, memory = max(2, machine.local_cores() // 2), machine.memory_bytes()
    return size if memory is None else max(1, min(size, memory // _JOB_BYTES))


def quota_mb() -> int:
    """The room in the store for one owner's links and named scenarios."""
    return _whole_number("MMAL_QUOTA_MB") or 20


def admitted_users() -> tuple[str, ...]:
    """Who may sign in: addresses, `@domain`s or `*`, in lower case. Empty means no sign-in."""
    given = _read("MMAL_SIGN_IN")
    if given is None:
        return ()
    entries = tuple(given.lower().replace(",", " ").split())
    if not entries or any(entry != "*" and "@" not in entry for entry in entries):
        fix = "List email addresses or domains such as @example.com, or use * for every account."
        raise refusal(f"MMAL_SIGN_IN is '{given}'.", fix)
    return entries


def _whole_number(name: str) -> int | None:
    given = _read(name)
    if given is not None and (not given.isdecimal() or int(given) < 1):
        raise refusal(f"{name} is '{given}'.", "Use a whole number from 1 up.")
    return None if given is None else int(given)


def _read(name: str) -> str | None:
    return os.environ.get(name, "").strip() or None
