import pytest

from mmal_core import config
from mmal_core.cli import main
from mmal_core.scenarios.store import configured_store


@pytest.fixture
def store_command(capsys):
    def run(*flags, code=0):
        with pytest.raises(SystemExit) as ended:
            main(["store", *flags])
        assert ended.value.code == code
        return " ".join("".join(capsys.readouterr()).split())

    return run


def test_the_wrong_data_folder_is_named_and_left_empty(store_command):
    assert f"no store at {config.store_file()}" in store_command(code=2)
    assert not config.store_file().exists()


def test_the_store_is_shown_and_pruned(store_command):
    store = configured_store()
    link, other = store.share("a", "", b"1"), store.share("b", "", b"2")
    store.keep_named("a", "Today", b"3")
    shown = store_command()
    assert "shared 2 0.00 0 named 1 0.00 0" in shown and "2 owners in all" in shown
    assert store_command("--prune") == store_command("--prune", "--kind", "shared")
    assert "Add --prune" in store_command("--link", f"http://localhost/compare?id={link}")
    assert store_command("--link", link, "--prune") == "Deleted 1 saved item."
    assert store_command("--owner", "ca978112ca1b", "--prune") == "Deleted 1 saved item."
    assert store_command("--unused-days", "1") == "Nothing matches."
    assert store.shared(other) == b"2" and store.listed("a", "named") == []


def test_a_backup_is_restored_on_a_new_server(store_command, tmp_path, monkeypatch):
    link, backup = configured_store().share("a", "", b"1"), str(tmp_path / "backup.sqlite")
    assert "Backed up 1 saved item" in store_command("--backup", backup)
    assert "no other option" in store_command("--backup", backup, "--prune", code=2)
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path / "new"))
    assert "Restored 1 of the backup's 1 saved item" in store_command("--restore", backup)
    assert configured_store().shared(link) == b"1"
