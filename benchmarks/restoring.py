"""Whether backing up, killing, restoring and opening loses anything, under load.

In each round three processes save without a pause, as servers do. Meanwhile the last backup is
restored and a new one is made. They are killed during a write, and the store's file is kept,
deleted or overwritten, in turn, with any journal left beside it. Then the backup is restored.

Every save that was confirmed before the backup began must open whole. If the file was kept, so
must every save that was confirmed at all.
"""

import argparse
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from mmal_core.scenarios.backups import back_up, restore
from mmal_core.scenarios.database import BusyError
from mmal_core.scenarios.store import Kind, Store
from mmal_core.workspace.storing import from_bytes, to_bytes
from tests.scenarios.examples import solved_example

SAVERS = 3
FATES = ("kept", "deleted", "overwritten")
_SAVES_BEFORE_BACKUP = 3
_KINDS: tuple[Kind, ...] = ("named", "working")


def save_until_killed(file: Path, owner: str, data: bytes, confirmed: Any) -> None:
    """Change a working copy and a named scenario as the dashboard does. Labels count the saves."""
    store = Store(file)
    copy: str | None = None
    scenario: str | None = None
    for number in count(1):
        with suppress(BusyError):
            copy = store.keep_working(owner, data, copy, str(number))
            earlier, scenario = scenario, store.keep_named(owner, str(number), data)
            confirmed.value = number
            if earlier:
                store.delete(owner, earlier)


def lost(store: Store, data: bytes, confirmed: dict[str, int]) -> int:
    """How many working copies and scenarios are missing, out of date or changed."""
    missing = 0
    for owner, number in confirmed.items():
        for kind in _KINDS:
            recent = [entry for entry in store.listed(owner, kind) if int(entry.label) >= number]
            if not recent or store.own(owner, kind, recent[-1].id) != data:
                missing += 1
    return missing


def play_round(folder: Path, name: str, fate: str, data: bytes) -> dict[str, int]:
    """The number of the last save that must have survived, for each of the round's owners."""
    file, backup = folder / "store.sqlite", folder / "backup.sqlite"
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["mmal_core.scenarios.backups", "tests.scenarios.examples"])
    counters = {f"{name} {k}": context.RawValue("i") for k in range(SAVERS)}
    savers = [
        context.Process(target=save_until_killed, args=(file, owner, data, counter))
        for owner, counter in counters.items()
    ]

    def confirmed() -> dict[str, int]:
        return {owner: counter.value for owner, counter in counters.items()}

    def wait_until(condition: Callable[[], bool]) -> None:
        while not condition():
            assert all(saver.is_alive() for saver in savers), "A saver has failed."
            time.sleep(0.0005)

    for saver in savers:
        saver.start()
    try:
        wait_until(lambda: min(confirmed().values()) >= _SAVES_BEFORE_BACKUP)
        if backup.exists():
            restore(Store(file).database, backup)
        before_backup = confirmed()
        back_up(Store(file).database, backup)
        wait_until(Path(f"{file}-journal").exists)
    finally:
        for saver in savers:
            saver.kill()
        for saver in savers:
            saver.join()
    if fate == "deleted":
        file.unlink()
    elif fate == "overwritten":
        file.write_bytes(b"x" * file.stat().st_size)
    restore(Store(file).database, backup)
    return confirmed() if fate == "kept" else before_backup


def run(folder: Path, rounds: int) -> tuple[int, int]:
    """The saves confirmed, and the items lost. All owners are checked again at the end."""
    data, store = to_bytes(solved_example()), Store(folder / "store.sqlite")
    assert from_bytes(data, trusted=True).line == solved_example().line
    confirmed: dict[str, int] = {}
    missing = 0
    for number in range(rounds):
        of_round = play_round(folder, f"round {number}", FATES[number % len(FATES)], data)
        missing += lost(store, data, of_round)
        confirmed |= of_round
    return len(_KINDS) * sum(confirmed.values()), max(missing, lost(store, data, confirmed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as folder:
        saves, missing = run(Path(folder), rounds)
    print(f"| Rounds | Confirmed saves | Lost |\n|--:|--:|--:|\n| {rounds} | {saves} | {missing} |")
    sys.exit(missing > 0)


if __name__ == "__main__":
    main()
