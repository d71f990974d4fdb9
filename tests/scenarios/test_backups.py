import pytest

from benchmarks import restoring
from mmal_core import InputError
from mmal_core.scenarios import backups
from mmal_core.scenarios.backups import back_up, restore
from mmal_core.scenarios.store import Store


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "backup.sqlite"


def test_a_restore_brings_back_what_is_gone_and_keeps_what_is_newer(store, sql, backup):
    link, spoilt = store.share("a", "Größe", b"1"), store.keep_named("a", "Today", b"2")
    copy, listed = store.keep_working("a", b"3"), store.listed("a", "shared")
    assert back_up(store.database, backup) == 3
    store.delete("a", link)
    sql(f"UPDATE mmal_scenarios SET data = substr(data, 1, 4) WHERE id = '{spoilt}'")
    store.keep_working("a", b"newer", copy)
    later = store.share("b", "", b"4")
    assert restore(store.database, backup) == (2, 3, None)
    assert store.listed("a", "shared") == listed
    assert (store.shared(link), store.own("a", "named", spoilt)) == (b"1", b"2")
    assert (store.own("a", "working", copy), store.shared(later)) == (b"newer", b"4")
    assert restore(store.database, backup).brought_back == 0


def test_a_scenario_that_changes_during_the_backup_is_in_it_once(store, backup, monkeypatch):
    old, read = store.keep_named("a", "Old", b"1"), backups._rows

    def change_first(database, ids):
        if store.own("a", "named", old):
            store.keep_named("a", "New", b"2")
            store.delete("a", old)
        return read(database, ids)

    monkeypatch.setattr(backups, "_rows", change_first)
    back_up(store.database, backup)
    assert [entry.label for entry in Store(backup).listed("a", "named")] == ["New"]


def test_a_damaged_store_is_set_aside_under_a_running_server(tmp_path, backup):
    file = tmp_path / "store.sqlite"
    serving = Store(file)
    link = serving.share("a", "", b"1")
    back_up(serving.database, backup)
    whole = backup.read_bytes()
    file.write_bytes(b"damaged" * 1000)
    with pytest.raises(InputError):
        back_up(Store(file).database, backup)
    assert backup.read_bytes() == whole and not list(tmp_path.glob(".mmal-*"))
    assert restore(Store(file).database, backup).set_aside.read_bytes() == b"damaged" * 1000
    assert serving.shared(link) == b"1"


@pytest.mark.parametrize("content", [None, b"", b"Notes" * 100, "cut short"])
def test_only_a_sound_backup_is_restored(content, tmp_path, backup):
    store = Store(tmp_path / "store.sqlite")
    if content == "cut short":
        back_up(store.database, backup)
        content = backup.read_bytes()[:-4096]
    if content is not None:
        backup.write_bytes(content)
    with pytest.raises(InputError, match="not a backup"):
        restore(store.database, backup)
    assert (backup.read_bytes() if backup.exists() else None) == content


def test_a_backup_overwrites_neither_the_store_nor_another_file(tmp_path):
    store, notes = Store(tmp_path / "store.sqlite"), tmp_path / "notes.txt"
    store.share("a", "", b"1")
    notes.write_text("Notes")
    for file in (tmp_path / "store.sqlite", notes, tmp_path):
        with pytest.raises(InputError, match="is not a backup"):
            back_up(store.database, file)
    with pytest.raises(InputError, match="cannot be written"):
        back_up(store.database, tmp_path / "no folder" / "backup.sqlite")


@pytest.mark.slow
def test_backup_kill_restore_and_open_lose_nothing(tmp_path):
    saves, lost = restoring.run(tmp_path, rounds=len(restoring.FATES))
    assert saves > 0 and lost == 0
