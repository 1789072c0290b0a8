"""Each run is a process of its own, since only a new process looks at the cache."""

import os
import subprocess
import sys

import pytest

CALLER = """
from siteline.runtime.compiled import kernel
from toy.inner import LIMIT, step

@kernel
def outer(x):
    return min(step(x), LIMIT)
"""
CALLED = """
from siteline.runtime.compiled import leaf
LIMIT = {limit}

@leaf
def step(x):
    return x + {step}
"""
# No file may grow beyond 100 bytes, which fails a write as a full disk does.
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100));"


@pytest.fixture
def run(tmp_path):
    """The toy kernel's answer for 1, and whether its code came from the disk."""
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "outer.py").write_text(CALLER)

    def answer(step=1, limit=100, before=""):
        (tmp_path / "toy" / "inner.py").write_text(CALLED.format(step=step, limit=limit))
        program = f"from toy.outer import outer; {before} print(outer(1), len(outer.stats.cache_hits))"
        env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        done = subprocess.run([sys.executable, "-Bc", program], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.stderr == ""
        value, hits = done.stdout.split()
        return int(value), hits == "1"

    return answer


def test_an_edit_in_another_file_takes_effect_and_no_edit_compiles_nothing(run, tmp_path):
    assert [run(), run()] == [(2, False), (2, True)]
    assert run(step=7) == (8, False)
    assert run(step=7, limit=5) == (5, False)
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


@pytest.mark.skipif(os.name == "nt", reason="limits a file's size the POSIX way")
def test_a_full_disk_costs_only_the_time_to_compile(run, tmp_path):
    assert run(before=FULL_DISK) == (2, False)
    assert list((tmp_path / "toy" / "__pycache__").iterdir()) == []


def test_a_cache_that_is_cut_short_or_cannot_be_opened_costs_only_the_time_to_compile(run, tmp_path):
    run()
    (stored,) = tmp_path.rglob("*.kernel")
    stored.write_bytes(stored.read_bytes()[:500])
    assert run() == (2, False)
    stored.unlink()
    stored.mkdir()  # unlike a permission, this stops root from writing too
    assert run() == (2, False)
