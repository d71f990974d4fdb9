import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from random import Random

import pytest
import sqlalchemy as sa

from mmal_core.scenarios import database, upkeep
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.keys import command_line_key
from mmal_core.scenarios.store import (
    LEAST_CHARGE,
    MOST_WORKING_COPIES,
    QuotaError,
    Store,
    configured_store,
    is_secret,
)
from mmal_core.scenarios.upkeep import Selection
from mmal_core.workspace.storing import from_bytes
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


def parts(work):
    return work.line, work.settings, work.results, work.board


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


@pytest.mark.slow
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


@pytest.mark.slow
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
        assert parts(from_bytes(data, trusted=True)) == parts(every_feature())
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


def test_a_visit_without_a_working_copy_renews_named_scenarios(store, sql):
    named = store.keep_named("key", "Today", b"data")
    for _ in range(10):
        sql("UPDATE mmal_scenarios SET used_at = used_at - 45 * 86400")
        store.keep_working("someone", b"")
        store.renew("key")
    assert store.own("key", "named", named) == b"data"


def test_an_owners_quota_holds_links_and_named_scenarios(store, monkeypatch):
    monkeypatch.setenv("MMAL_QUOTA_MB", "1")
    large = Random(0).randbytes(600_000)
    first = store.share("key", "", large)
    with pytest.raises(QuotaError, match=r"1 MB, which hold 1 saved item\. Delete links"):
        store.keep_named("key", "Today", large)
    assert store.listed("key", "named") == [] and store.share("key", "", large) == first
    assert store.share("other", "", large) and store.keep_working("key", large)
    store.delete("key", first)
    for number in range(10**6 // LEAST_CHARGE):
        store.share("key", "", str(number).encode())
    with pytest.raises(QuotaError):
        store.share("key", "", b"one more")


def test_a_full_store_takes_nothing_more_but_keeps_saving_open_work(store, monkeypatch):
    monkeypatch.setenv("MMAL_STORE_MB", "1")
    copy = store.keep_working("a", b"1")
    link = store.share("b", "", Random(0).randbytes(940_000))
    for grow in (
        lambda: store.share("c", "", b"2"),
        lambda: store.keep_named("c", "Today", b"2"),
        lambda: store.keep_working("c", b"2"),
        lambda: store.keep_working("a", Random(0).randbytes(100_000), copy),
    ):
        with pytest.raises(QuotaError, match=r"is full.*MMAL_STORE_MB"):
            grow()
    assert store.own("a", "working", copy) == b"1" and not store.listed("c", "working")
    assert store.keep_working("a", b"changed", copy) == copy
    store.delete("b", link)
    assert store.share("c", "", b"2")


def test_old_working_copies_give_way_to_the_latest_however_large(store, monkeypatch):
    monkeypatch.setenv("MMAL_QUOTA_MB", "1")
    ids = [store.keep_working("key", Random(0).randbytes(400_000)) for _ in range(3)]
    assert [entry.id for entry in store.listed("key", "working")] == ids[1:]
    store.keep_working("key", Random(0).randbytes(1_100_000), ids[1])
    assert [entry.id for entry in store.listed("key", "working")] == [ids[1]]


def test_work_is_handed_over_whole(store):
    link, named = store.share("browser", "", b"1"), store.keep_named("browser", "Today", b"2")
    other = store.keep_named("other", "Today", b"3")
    store.hand_over("browser", "account")
    assert store.own("account", "named", named) == b"2" and store.delete("account", link)
    assert store.listed("browser", "named") == [] and store.own("other", "named", other)


def test_a_locked_store_says_so_and_recovers(place, store, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.1)
    id_ = store.share("key", "", b"data")
    lock = "BEGIN EXCLUSIVE" if place.startswith("sqlite") else "LOCK TABLE mmal_scenarios"
    with sa.create_engine(place, poolclass=sa.NullPool).connect() as other_program:
        other_program.exec_driver_sql(lock)
        with pytest.raises(StoreError, match="busy, or locked by another program"):
            store.shared(id_)
    assert store.shared(id_) == b"data"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "WIN1252", "LATIN1"])
def test_any_name_is_kept_whatever_the_databases_encoding(encoding, new_postgresql):
    store = Store(new_postgresql(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"))
    names = ["Today", "Größe", '螺栓 "\\u00e9" 🔩']
    ids = [store.keep_named("key", name, b"\xff\x00") for name in names]
    assert [(e.id, e.label) for e in store.listed("key", "named")] == [
        *zip(ids, names, strict=True)
    ]
    assert store.own("key", "named", ids[-1]) == b"\xff\x00"
    store.close()


def test_an_administrator_prunes_only_what_is_chosen(store, sql):
    idle, opened = store.share("a", "", b"1"), store.share("a", "", b"2")
    store.keep_named("b", "Today", b"3")
    store.keep_working("b", b"4")
    sql("UPDATE mmal_scenarios SET used_at = used_at - 100 * 86400")
    store.shared(opened)
    assert upkeep.prune(store, Selection(expired=True)) == 1
    assert upkeep.prune(store, Selection(kind="shared", unused_days=90)) == 1
    assert store.shared(idle) is None
    owners = {usage.idle_days: usage.name for usage in upkeep.by_owner(store, Selection())}
    assert upkeep.prune(store, Selection(owner="")) == 0
    assert upkeep.prune(store, Selection(owner=owners[100])) == 1
    assert [(u.name, u.entries) for u in upkeep.by_kind(store, Selection())] == [("shared", 1)]
