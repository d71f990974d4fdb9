"""The installation's settings, each read from an `MMAL_*` environment variable when it is needed.

A blank variable counts as not set, and a faulty one raises `InputError`.
"""

import os
import platform
import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from mmal_core import machine
from mmal_core.errors import refusal

_JOB_BYTES = 2 * 2**30
_STORE_NAME = "scenarios.sqlite"
# Where Microsoft Store Python really puts what it writes to AppData/Local/mmal.
_REDIRECTED = "Packages/PythonSoftwareFoundation.Python.*/LocalCache/Local/mmal"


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

    usual = user_data_path("mmal", appauthor=False)
    return _windows_data_folder(usual) if platform.system() == "Windows" else usual


def _windows_data_folder(in_app_data: Path) -> Path:
    """Not in AppData, since uninstalling Microsoft Store Python deletes what it wrote there.

    Earlier releases did use AppData. The folder that they saved to last is copied on first use.
    """
    folder = Path.home() / ".mmal"
    if folder.exists():
        return folder
    places = [in_app_data, *in_app_data.parent.glob(_REDIRECTED)]
    if not (found := [place for place in places if place.is_dir()]):
        return folder
    earlier = max(found, key=_last_saved)
    with suppress(OSError), TemporaryDirectory(dir=folder.parent, prefix=".mmal-") as unfinished:
        shutil.copytree(earlier, Path(unfinished) / "copy")
        (Path(unfinished) / "copy").rename(folder)
    return folder if folder.exists() else earlier


def _last_saved(folder: Path) -> float:
    store = folder / _STORE_NAME
    return store.stat().st_mtime if store.exists() else 0.0


def store_file() -> Path:
    return data_folder() / _STORE_NAME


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
    by_cores = max(2, machine.local_cores() // 2)
    return max(1, min(by_cores, machine.memory_bytes() // _JOB_BYTES))


def quota_mb() -> int:
    """The room in the store for one owner's links and named scenarios."""
    return _whole_number("MMAL_QUOTA_MB") or 20


def store_mb() -> int:
    """The room in the store for all owners together."""
    return _whole_number("MMAL_STORE_MB") or 2000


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


def trusted_claim() -> str | None:
    """The claim whose address needs no verifying, because no user can set it."""
    return _read("MMAL_SIGN_IN_CLAIM")


def sign_in_hours() -> int:
    """How long a sign-in lasts, before the provider is asked again."""
    return _whole_number("MMAL_SIGN_IN_HOURS") or 8


def _whole_number(name: str) -> int | None:
    given = _read(name)
    if given is not None and (not given.isdecimal() or int(given) < 1):
        raise refusal(f"{name} is '{given}'.", "Use a whole number from 1 up.")
    return None if given is None else int(given)


def _read(name: str) -> str | None:
    return os.environ.get(name, "").strip() or None
