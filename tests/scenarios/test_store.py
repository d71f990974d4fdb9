import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256

import pytest
import sqlalchemy as sa

from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.files import work_from_bytes
from mmal_core.scenarios.keys import command_line_key
from mmal_core.scenarios.store import MOST_WORKING_COPIES, Store, configured_store, is_secret
from tests.scenarios.examples import FIXTURES, every_feature

_SAVE_MANY = """
import sys
from mmal_core.scenarios.store import Store
store = Store(sys.argv[1])
print("ready", flush=True)
name = input()
for number in range(10):
    print(store.share("key", "", f"{name} {number}".encode()))
"""

_HANG_BEFORE_COMMIT = """
import os, sys
import sqlalchemy as sa
from mmal_core.scenarios.store import Store
store = Store(sys.argv[1])
store.listed("key", "working")
sa.event.listen(sa.Engine, "commit", lambda _: (print("written", flush=True), input()))
store.keep_working("key", os.urandom(8_000_000), sys.argv[2])  # More than SQLite's cache holds.
"""


def start(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_a_shared_entry_opens_by_its_id_alone(store):
    id_ = store.share("key", "'; DROP TABLE x; -- 螺栓\0", b"data")
    assert is_secret(id_) and store.shared(id_) == b"data"
    assert [entry.label for entry in store.listed("key", "shared")] == ["'; DROP TABLE x; -- 螺栓"]
    assert [store.shared(other) for other in ("0" * 32, "%", "\0", id_[:-1])] == [None] * 4


def test_only_an_owner_sharing_the_same_again_gets_the_same_id(store):
    ids = [store.share(key, "", data) for key, data in [("a", b"1"), ("a", b"2"), ("b", b"1")]]
    assert len(set(ids)) == 3 and store.share("a", "", b"1") == ids[0]


def test_nothing_is_listed_changed_or_deleted_for_others(store, sql):
    shared, working = store.share("mine", "", b"1"), store.keep_working("mine", b"2")
    named = store.keep_named("mine", "Today", b"3")
    for kind, id_ in (("shared", shared), ("working", working), ("named", named)):
        assert store.listed("theirs", kind) == []
        assert store.own("theirs", kind, id_) is None
        assert not store.delete("theirs", id_)
    assert store.shared(working) is store.shared(named) is None
    assert store.keep_working("theirs", b"x", working) != working
    assert store.keep_working("mine", b"x", shared) != shared
    assert (store.shared(shared), store.own("mine", "working", working)) == (b"1", b"2")
    assert (sha256(b"mine").hexdigest(),) in sql("SELECT owner FROM mmal_scenarios")
    assert store.delete("mine", shared) and store.shared(shared) is None


def test_working_copies_expire_unless_used_and_links_never_do(store, sql):
    shared, named = store.share("a", "", b"1"), store.keep_named("a", "Today", b"2")
    idle, used = store.keep_working("a", b"3"), store.keep_working("a", b"4")
    abandoned = store.keep_named("gone", "Today", b"5")
    sql("UPDATE mmal_scenarios SET used_at = used_at - 401 * 86400")
    store.renew("a", used)
    store.keep_working("someone", b"6")
    assert store.own("a", "working", idle) is store.own("gone", "named", abandoned) is None
    assert store.shared(shared) and store.own("a", "named", named)
    assert store.own("a", "working", used) == b"4"


def test_an_owner_keeps_only_the_latest_working_copies(store):
    other = store.keep_working("other", b"")
    ids = [store.keep_working("key", b"") for _ in range(MOST_WORKING_COPIES + 2)]
    assert [entry.id for entry in store.listed("key", "working")] == ids[2:]
    assert store.own("other", "working", other) == b""


def test_processes_that_start_at_once_lose_nothing(place, store, sql):
    savers = [start(_SAVE_MANY, place) for _ in range(4)]
    assert [saver.stdout.readline() for saver in savers] == ["ready\n"] * 4
    for name, saver in enumerate(savers):
        print(name, file=saver.stdin, flush=True)
    for name, saver in enumerate(savers):
        saved = [store.shared(id_).decode() for id_ in saver.communicate()[0].split()]
        assert saved == [f"{name} {number}" for number in range(10)]
    assert sql("SELECT version FROM mmal_version") == [(1,)]


def test_threads_that_save_at_once_lose_nothing(store):
    def work(user):
        id_ = None
        for step in range(5):
            id_ = store.keep_working(f"key {user}", f"{user} {step}".encode(), id_)
        return store.own(f"key {user}", "working", id_).decode()

    with ThreadPoolExecutor(10) as threads:
        assert list(threads.map(work, range(10))) == [f"{user} 4" for user in range(10)]


def test_a_kill_during_a_save_leaves_earlier_scenarios_whole(place, store):
    shared, working = store.share("key", "", b"link"), store.keep_working("key", b"earlier")
    with start(_HANG_BEFORE_COMMIT, place, working) as saver:
        assert saver.stdout.readline() == "written\n"
        saver.kill()
        saver.wait()
    assert (store.shared(shared), store.own("key", "working", working)) == (b"link", b"earlier")
    assert store.keep_working("key", b"later", working) == working


def test_a_version_1_store_still_opens(place, store, tmp_path):
    copy = shutil.copy(FIXTURES / "version-1.sqlite", tmp_path)
    tables = sa.MetaData()
    source, target = (
        sa.create_engine(u, poolclass=sa.NullPool) for u in (f"sqlite:///{copy}", place)
    )
    with source.connect() as old, target.begin() as new:
        tables.reflect(old)
        for table in tables.tables.values():
            for column in table.columns:
                column.type = column.type.as_generic()
            table.create(new)
            new.execute(table.insert(), old.execute(table.select()).mappings().all())
    for kind in ("shared", "named", "working"):
        (entry,) = store.listed("fixture key", kind)
        data = store.own("fixture key", kind, entry.id)
        assert work_from_bytes(data, trusted=True).scenario == every_feature().scenario
    assert store.shared(store.share("key", "", b"new")) == b"new"


def test_a_newer_store_is_left_alone(place, store, sql):
    store.share("key", "", b"data")
    sql("UPDATE mmal_version SET version = 2")
    with pytest.raises(StoreError, match="newer version of MMAL"):
        Store(place).share("key", "", b"more")
    assert sql("SELECT count(*) FROM mmal_scenarios") == [(1,)]


def test_a_read_only_store_opens_links_and_refuses_saves(place, store):
    id_ = store.share("key", "", b"data")
    if place.startswith("sqlite"):
        read_only = Store(place.replace(":///", ":///file:") + "?mode=ro&uri=true")
    else:
        options = {"options": "-c default_transaction_read_only=on"}
        read_only = Store(sa.make_url(place).update_query_dict(options).render_as_string(False))
    assert read_only.shared(id_) == b"data"
    with pytest.raises(StoreError, match="cannot be reached or written to"):
        read_only.share("key", "", b"more")
    read_only.close()


def test_a_server_that_is_down_gets_a_message_without_the_password(caplog):
    with socket.socket() as ours:  # Bound and not listening, so a connection is refused.
        ours.bind(("127.0.0.1", 0))
        store = Store(f"postgresql://mmal:sesame@127.0.0.1:{ours.getsockname()[1]}/mmal")
        with pytest.raises(StoreError, match="MMAL_DATABASE_URL") as raised:
            store.share("key", "", b"data")
    assert "refused" in caplog.text and "sesame" not in str(raised.value) + caplog.text


@pytest.mark.parametrize("address", ["nonsense", "mysql://host/db", "sqlite://"])
def test_an_unusable_address_gets_a_message(address):
    with pytest.raises(StoreError, match="postgresql://USER"):
        Store(address).listed("key", "shared")


def test_a_file_that_is_no_database_is_not_overwritten(tmp_path):
    (path := tmp_path / "store.sqlite").write_text("Someone's notes. " * 20)
    with pytest.raises(StoreError, match="MMAL_DATA_DIR"):
        Store(path).share("key", "", b"data")
    assert path.read_text() == "Someone's notes. " * 20


def test_the_default_store_needs_no_set_up_and_is_private(tmp_path, monkeypatch):
    folder = tmp_path / "new folder?" / "mmal"
    monkeypatch.setenv("MMAL_DATA_DIR", str(folder))
    monkeypatch.delenv("MMAL_DATABASE_URL", raising=False)
    id_ = configured_store().share(command_line_key(), "", b"data")
    assert configured_store().delete(command_line_key(), id_)
    assert sorted(path.name for path in folder.iterdir()) == ["link-key", "scenarios.sqlite"]
    if sys.platform != "win32":
        assert not any(path.stat().st_mode & 0o077 for path in (folder, *folder.iterdir()))
