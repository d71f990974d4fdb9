"""The key that lets the command line's user delete their stored links."""

import os

from mmal_core import config
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.store import is_secret, new_secret


def command_line_key() -> str:
    """The secret in the data folder, made on first use. Raises `StoreError`."""
    path = config.data_folder() / "link-key"
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not path.exists() or not path.stat().st_size:
            # Processes that start at once each append a line, and all take the first.
            with open(path, "a", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(f"{new_secret()}\n")
        key = path.read_text(errors="replace").partition("\n")[0]
    except OSError as error:
        fix = "Set MMAL_DATA_DIR to a folder that you can write to."
        raise StoreError(f"cannot keep your key in {path}", fix) from error
    if not is_secret(key):
        raise StoreError(f"finds no key in {path}", "Restore that file, or delete it.")
    return key
