"""What an owner's key stands for in the data folder."""

import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from mmal_core import config
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.store import configured_store, is_secret, new_secret


def command_line_key() -> str:
    """The secret that deletes `mmal link`'s links, made on first use. Raises `StoreError`."""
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


def study_file(owner: str) -> Path:
    """Where the runs of the owner's studies are saved."""
    name = sha256(f"study {owner}".encode()).hexdigest()[:32]
    return config.data_folder() / "studies" / f"{name}.sqlite"


def hand_over(owner: str, new_owner: str) -> None:
    """Give an owner's saved work to another, who keeps their own studies if they have any."""
    with suppress(OSError):
        if not study_file(new_owner).exists():
            study_file(owner).rename(study_file(new_owner))
    configured_store().hand_over(owner, new_owner)
