"""Compiled code on disk: a bad folder or a strange numba may cost time, but never a solve."""

import importlib.util
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from mmal_core import Settings, solve
from mmal_core.model.result import Progress
from mmal_core.solvers.objectives import cost
from mmal_core.solvers.run import bits, jit, numba_internals, second_core
from tests.lines import paper_example

_SOURCE = """
from mmal_core.solvers.run.jit import bare_kernel, inlined

@inlined
def times(factor, number):
    return factor * number

@bare_kernel
def scaled(number):
    return times({factor}, number)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path


def imported(folder, factor=2):
    """A kernel as a new process would find it."""
    path = folder / f"times{factor}" / "kernels.py"
    path.parent.mkdir(exist_ok=True)
    path.write_text(_SOURCE.format(factor=factor))
    spec = importlib.util.spec_from_file_location("kernels", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module.scaled


@numba.njit
def counted(word):
    return bits.count_ones(word), bits.lowest_one(word)


def came_from_disk(kernel):
    return kernel(1) and bool(kernel.stats.cache_hits)


def test_a_folder_that_cannot_be_written_still_gives_an_answer(folder, monkeypatch):
    (folder / "cache").write_text("a file where the folder should be")
    # numba would fall back on a folder beside the source, and then on the user's own.
    (folder / "times2").mkdir()
    (folder / "times2" / "__pycache__").write_text("another")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    assert imported(folder)(21) == 42


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_an_emptied_file_is_replaced(folder, pattern):
    assert not came_from_disk(imported(folder))
    (damaged,) = (folder / "cache").rglob(pattern)
    damaged.write_bytes(b"")
    assert imported(folder)(21) == 42
    assert came_from_disk(imported(folder))


def test_kernels_made_in_many_threads_each_find_their_own_code_again(folder):
    factors = range(2, 8)
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda factor: imported(folder, factor)(1), factors)) == [*factors]
    assert all(came_from_disk(imported(folder, factor)) for factor in factors)


@pytest.mark.parametrize(
    ("word", "ones", "lowest"), [(1, 1, 0), (12, 2, 2), (-1, 64, 0), (-(2**63), 1, 63)]
)
def test_bits_are_counted_up_to_the_sign_bit(word, ones, lowest):
    assert counted(word) == (ones, lowest)


def test_the_internals_work_with_this_numba():
    assert jit._internals is numba_internals


@pytest.mark.parametrize("fault", ["a name is gone", "a call fails", "the code is wrong"])
def test_internals_that_fail_leave_the_public_api(fault, folder, monkeypatch, caplog):
    if fault == "a name is gone":
        monkeypatch.delitem(sys.modules, numba_internals.__name__)
        monkeypatch.delattr(numba.core.caching, "CompileResultCacheImpl")
    elif fault == "a call fails":
        monkeypatch.setattr(numba_internals, "_KernelCache", None)
    else:
        monkeypatch.setattr(numba_internals, "_trial_kernel", lambda numbers: None)
    monkeypatch.setattr(jit, "_internals", jit._working_internals())
    assert jit._internals is None
    assert "compiled anew at each start" in caplog.text
    assert imported(folder)(21) == 42


def test_a_second_core_that_hangs_is_ended_and_its_work_is_done_here(folder, monkeypatch):
    start_child, children, done = second_core.start_child, [], []

    def start_hanging(_command, stdout):
        hang = "import threading; threading.Event().wait()"
        children.append(start_child([sys.executable, "-c", hang], stdout))
        return children[-1]

    monkeypatch.setattr(second_core, "start_child", start_hanging)
    monkeypatch.setattr(second_core, "local_cores", lambda: 2)
    monkeypatch.setattr(second_core, "_PATIENCE", 0)
    second_core.warm_up_both(lambda: imported(folder)(1), lambda: done.append("second"))
    (child,) = children
    assert child.returncode and done == ["second"]


def test_a_first_layout_is_shown_while_compiling_and_kept_on_a_stop(monkeypatch):
    monkeypatch.setattr(cost, "load_solver", lambda _, tell, *__: tell(Progress(stage="compiling")))
    reports = []
    result = solve(
        paper_example().with_line(max_stations=None), Settings(), on_progress=reports.append
    )
    assert result.status == "feasible" and result.evaluation.feasible
    assert reports[0].first_result.layout == result.layout
