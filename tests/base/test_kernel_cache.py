"""The cache of compiled kernels, in a copy of the package that each test may alter."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

KERNEL = """
from tandem_mip.base.kernels import kernel
from tandem_mip.passed_on import FACTOR

@kernel
def scaled(value):
    return FACTOR * value
"""
PROGRAM = """
from tandem_mip.base.stopwatch import COMPILER
from tandem_mip.trial import scaled
print(scaled(10), COMPILER.compilations)
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "tandem_mip"
    shutil.copytree(ROOT / "tandem_mip", copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "constants.py").write_text("FACTOR = 2\n")
    (copy / "passed_on.py").write_text("from tandem_mip.constants import FACTOR\n")
    (copy / "trial.py").write_text(KERNEL)
    return copy


def run(package, before=""):
    """The kernel's answer, and whether it had to be compiled."""
    settings = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", before + PROGRAM]
    done = subprocess.run(command, cwd=package.parent, env=settings, capture_output=True, text=True)
    assert done.stderr == ""
    answer, compilations = map(int, done.stdout.split())
    return answer, compilations > 0


def test_a_constant_from_a_file_without_kernels_is_never_stale_and_old_files_go(package):
    assert run(package) == (20, True)
    assert run(package) == (20, False)
    leftover = package / "gone" / "__pycache__" / "old.kernel-1.py311.nbi"
    leftover.parent.mkdir(parents=True)
    leftover.touch()
    (package / "constants.py").write_text("FACTOR = 3\n")
    assert run(package) == (30, True)
    assert len(list(package.rglob("*.kernel"))) == 1
    assert not leftover.exists()


@pytest.mark.slow
def test_a_damaged_cache_mends_itself(package):
    run(package)
    [saved] = package.rglob("*.kernel")
    whole = saved.read_bytes()
    for damaged in (b"", whole[:-900] + bytes(64) + whole[-836:]):
        saved.write_bytes(damaged)
        assert run(package) == (20, True)
    assert run(package) == (20, False)


def test_kernels_still_run_if_numba_changes_its_internals(package):
    changed = "import numba.core.caching as c; c.FunctionCache = lambda function: object()"
    assert run(package, changed) == (20, True)
    assert not list(package.rglob("*.kernel"))
