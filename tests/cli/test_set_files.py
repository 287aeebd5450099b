import json
import re
from pathlib import Path

import pytest

import sfg
from sfg.basics.storage import protected_inputs, will_write
from sfg.cli.arguments import opened_set

SWEEP = "examples/bias_sweep.mdf"


def test_the_option_in_the_error_works(run):
    block = "BEGIN ACDATA\n# GHz S RI R 50\n% F n11x n11y\n1 0.1 0\nEND\n"
    Path("odd.mdf").write_text("".join(f"VAR order={k}\nVAR $w='a {k}'\n{block}" for k in (1, 2)))
    for file in (SWEEP, "odd.mdf"):
        status, _, errors = run(f"solve {file}")
        assert status == 2
        option = re.search("pass (--read where=.*), or list them with sfg info", errors)[1]
        assert run(f"solve {file} {option}")[0] == 0


def test_conditions_may_be_given_one_by_one(run):
    assert run(f"convert {SWEEP} one.s2p --read where=Vds=3 --read where=Id=20mA")[0] == 0
    assert abs(sfg.read_touchstone("one.s2p").s - sfg.read_networks(SWEEP)[4].s).max() < 1e-12


def test_a_circuit_file_is_told_its_key(run):
    Path("c.toml").write_text(f'format = 1\n[blocks]\nq = {{ file = "{SWEEP}" }}\n')
    assert 'pass where="Vds=2, Id=0.01"' in run("solve c.toml")[2]


def test_info_lists_the_members(run):
    title, heading, *rows = run(f"info {SWEEP} --read where=Vds=3")[1].splitlines()
    assert (title, heading.split()[0]) == ("bias_sweep: 3 networks at Vds = 3", "Id")
    assert [row.split()[0] for row in rows] == ["0.01", "0.02", "0.03"]
    members = json.loads(run(f"info {SWEEP} --json")[1])["networks"]
    assert members[5]["variables"] == {"Vds": 3, "Id": 0.03}
    assert "variables   Vds = 3" in run(f"info {SWEEP} --read where=member=3")[1]
    assert re.search(r"^circulator +3 ", run("info touchstone_samples")[1], re.M)


def test_check_finds_set_files_in_a_folder(run):
    assert run("check examples --read where=member=1 --json")[1].count("bias_sweep.mdf") == 1


def test_a_file_of_a_folder_is_an_input(tmp_path):
    (tmp_path / "bad.s1p").write_text("unreadable")
    (tmp_path / "good.s1p").write_text("# GHz S RI R 50\n1 0.1 0\n")
    for name in ("bad.s1p", "good.s1p"):
        with protected_inputs(), pytest.raises(sfg.SfgError, match="is the input too"):
            will_write(tmp_path / name)
            opened_set(tmp_path, None)
