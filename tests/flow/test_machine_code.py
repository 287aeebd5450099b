"""The compiled kernel, and its copy on disk."""

import os
import shutil

import pytest

from sfg.flow.solver import machine_code
from tests.helpers import ROOT, python

SOLVE = """
    import os, sys, sfg
    from sfg.flow.solver.backend import force_backend
    force_backend("kernel")
    s21 = sfg.cascade(sfg.blocks.Resistor(100), sfg.blocks.Resistor(200)).solve().s[0, 1, 0]
    assert abs(s21 - 0.25) < 1e-15 and sfg.__file__.startswith(os.getcwd())
    print("compiled" if "sfg.flow.solver.kernel" in sys.modules else "loaded")
"""


@pytest.mark.parametrize(("home", "second_time"), [("home", "loaded"), ("blocked", "compiled")])
def test_a_read_only_installation_uses_the_users_cache_if_there_is_one(tmp_path, home, second_time):
    shutil.copytree(ROOT / "sfg", tmp_path / "sfg", ignore=shutil.ignore_patterns("__pycache__"))
    # Files in place of the folders stop even root from writing there.
    (tmp_path / "sfg/flow/solver/__pycache__").touch()
    (tmp_path / "blocked").touch()
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / home))
    assert [python(SOLVE, cwd=tmp_path, env=env) for _ in range(2)] == ["compiled", second_time]


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setattr(machine_code, "_folders", lambda: [tmp_path])
    assert machine_code._cached("one processor", lambda: b"first") == b"first"
    (file,) = tmp_path.iterdir()
    return file


def test_it_is_compiled_once_for_each_processor(stored):
    assert machine_code._cached("another", lambda: b"second") == b"second"
    assert machine_code._cached("one processor", lambda: b"third") == b"first"


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x[:-1], lambda x: x[:-1] + b"?"])
def test_a_damaged_file_is_never_run(stored, damage):
    stored.write_bytes(damage(stored.read_bytes()))
    assert machine_code._cached("one processor", lambda: b"second") == b"second"
    assert machine_code._cached("one processor", lambda: b"third") == b"second"


def test_code_from_other_sources_is_never_run(stored, monkeypatch):
    monkeypatch.setattr(machine_code, "_SOURCES", machine_code._SOURCES[1:])
    machine_code._cached("one processor", lambda: b"second")
    (other,) = set(stored.parent.iterdir()) - {stored}
    other.write_bytes(stored.read_bytes())
    assert machine_code._cached("one processor", lambda: b"third") == b"third"
