import os
from types import SimpleNamespace

import psutil
import pytest

from mmal_core import config, machine

GB = 2**30


@pytest.fixture
def container(tmp_path, monkeypatch):
    """`container(membership, files)` is a control group on 64 cores and 256 GB."""
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=256 * GB))
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)

    def set_up(membership, files):
        for name, text in {"cgroup": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return set_up


@pytest.mark.parametrize(
    ("membership", "files", "cores", "pool"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64, 32),
        ("0::/", {"cpu.max": "750000 100000"}, 8, 4),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "50000 100000"}, 1, 2),
        ("0::/a", {"a/memory.max": 7 * GB}, 64, 3),
        ("0::/", {"memory.max": GB}, 64, 1),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100}, 64, 32),
        ("1:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": 600, "cpu/cpu.cfs_period_us": 100}, 6, 3),
        ("4:memory:/x", {"memory/x/memory.limit_in_bytes": 10 * GB}, 64, 5),
        ("nonsense", {}, 64, 32),
    ],
)
def test_the_pool_fits_the_container(membership, files, cores, pool, container):
    container(membership, files)
    assert (machine.local_cores(), config.pool_size()) == (cores, pool)


def test_the_pool_fits_the_affinity(container, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(6))
    assert config.pool_size() == 3


def test_the_pool_fits_a_laptop_without_control_groups(container, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=8 * GB))
    assert config.pool_size() == 4
