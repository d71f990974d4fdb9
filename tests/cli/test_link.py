import pytest
import typer
from typer.testing import CliRunner

from mmal_core import InputError
from mmal_core.cli.link import link, unlink
from mmal_core.resources import SAMPLE_DATA
from mmal_core.scenarios.store import configured_store
from mmal_core.workspace.storing import from_bytes
from tests.scenarios.examples import linked

SMALL = [str(SAMPLE_DATA / "paper-example")]
LARGE = [str(SAMPLE_DATA / "bicycles"), "--time-limit", "0.5"]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("MMAL_BASE_URL", "https://set.example")
    monkeypatch.delenv("MMAL_DATABASE_URL", raising=False)


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False)


def opened(url):
    return linked(url, configured_store())


@pytest.mark.slow
def test_the_only_output_is_a_link_to_both_strategies(tmp_path):
    done = run(link, *SMALL, "--base-url", "https://a.example/mmal/", "--solver", "cbc")
    (url,) = done.stdout.splitlines()
    assert done.exit_code == 0 and url.startswith("https://a.example/mmal/compare?s=")
    costs = {strategy: result.cost for strategy, result in opened(url).results.items()}
    assert costs == {"non-parallel": 105, "parallel": 74}
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(("flags", "price"), [([], 0), (["--assume-prices"], 2)])
def test_prices_are_assumed_only_on_request(flags, price, tmp_path):
    (tmp_path / "tasks.csv").write_text("task,predecessors,time\n1,,4\n2,1,5\n")
    scenario = opened(run(link, "tasks.csv", "--cycle-time", "9", *flags).stdout)
    assert scenario.results["parallel"].cost == 100 + 2 * price


def test_without_a_layout_the_exit_code_is_1():
    done = run(link, *SMALL, "--cycle-time", "5", "--base-url", "http://localhost:8501")
    assert done.exit_code == 1
    assert "longer than the takt" in done.stderr and "points at localhost" in done.stderr
    assert opened(done.stdout).results["parallel"].status == "infeasible"


@pytest.mark.slow
def test_a_stored_link_is_deleted_by_its_creator_alone(tmp_path):
    url = run(link, *LARGE).stdout
    assert url.startswith("https://set.example/compare?id=")
    key = (tmp_path / "data" / "link-key").rename(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="no such link"):
        run(unlink, url)
    assert opened(url).results["parallel"].layout
    key.replace(tmp_path / "data" / "link-key")
    assert run(unlink, url).stdout == "Deleted.\n"
    with pytest.raises(InputError, match="was deleted"):
        opened(url)


@pytest.mark.slow
def test_a_failing_store_leaves_the_scenario_file(tmp_path):
    (tmp_path / "data").touch()
    (tmp_path / "scenario-1.mmal").write_text("earlier")
    with pytest.raises(InputError, match=r"saved as scenario-2\.mmal"):
        run(link, *LARGE)
    assert from_bytes((tmp_path / "scenario-2.mmal").read_bytes()).results["parallel"].cost
    assert (tmp_path / "scenario-1.mmal").read_text() == "earlier"


def test_a_faulty_base_url_is_refused():
    with pytest.raises(InputError, match="--base-url is"):
        run(link, *SMALL, "--base-url", "a.example")
