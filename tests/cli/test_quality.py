"""The commands that judge, compare and repair data. The data is synthetic."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import sfg
from sfg.cli import checking
from tests.helpers import close

F = np.linspace(0.1e9, 5e9, 50)
LINE = sfg.blocks.Line(50, 90, "1 GHz").at(F)
EARLY = sfg.Network(F, LINE.s.conj(), variables={"Vds": 3, "part": "A7"})


@pytest.fixture
def run(run):
    sfg.write_touchstone(LINE, "line.s2p")
    sfg.write_touchstone(sfg.Network(F, EARLY.s), "early.s2p")
    sfg.write_touchstone(sfg.Network(F, LINE.s * [[1, 1], [1.01, 1]]), "gain.s2p")
    sfg.write_touchstone(LINE.crop(0, 0.3e9), "few.s2p")
    return run


def test_check_has_a_column_for_causality(run):
    status, printed, errors = run("check line.s2p early.s2p few.s2p")
    heading, *rows = (line.split() for line in printed.splitlines()[-4:])
    assert (status, heading[-1]) == (0, "causal") and "warning" not in errors
    assert [(row[1], row[-1]) for row in rows] == [("ok", "yes"), ("ok", "no"), ("ok", "?")]


def test_check_can_require_causality(run):
    assert run("check line.s2p --require causal")[0] == 0
    status, printed, _ = run("check early.s2p --require causal --json")
    assert status == 1 and not json.loads(printed)["files"][0]["checks"]["causal"]["holds"]


def test_data_that_cannot_tell_does_not_meet_the_requirement(run):
    status, printed, _ = run("check few.s2p line.s2p --require causal")
    assert status == 1 and "0 not causal, 1 undecided" in printed and "UNDECIDED" in printed
    assert "few.s2p: cannot tell whether it is causal: it takes 8 frequencies" in printed
    (record,) = json.loads(run("check few.s2p --require causal --json")[1])["files"]
    assert record["ok"] is False and record["checks"]["causal"]["holds"] is None
    assert "FAILS" in run("check gain.s2p --at 1GHz --tol 0 --require causal,passive")[1]


def test_causality_spoils_no_other_answer(run):
    z0 = np.where(F < 2e9, 50, 75)[:, None]
    with pytest.warns(sfg.SfgWarning, match="varying references"):
        sfg.write_touchstone(sfg.Network(F, 5, z0), "active.s1p")
    sfg.write_touchstone(sfg.Network(np.r_[1e-9, F], 0.5), "dc.s1p")
    sfg.write_touchstone(sfg.Network(F, np.exp(-2j * np.pi * F * 8e-9)), "long.s1p")
    status, printed, _ = run("check active.s1p dc.s1p long.s1p --require reciprocal")
    rows = [line.split() for line in printed.splitlines()[-3:]]
    assert status == 0
    assert [(row[1], row[-1]) for row in rows] == [("ok", "?"), ("ok", "yes"), ("ok", "?")]


def test_each_member_of_a_file_gets_a_row(run, monkeypatch):
    members = [LINE, EARLY, LINE.crop(0, 1e9)]
    monkeypatch.setattr(checking, "_members", lambda file, read: members)
    status, printed, _ = run("check lot.mdf --require causal --sweep 0.1GHz:5GHz:50")
    assert status == 1 and "3 checked, 1 unreadable, 1 not causal" in printed
    assert "lot.mdf [Vds=3, part=A7]: not causal" in printed and "lot.mdf [0]" in printed
    records = json.loads(run("check lot.mdf --json")[1])["files"]
    assert [record["member"] for record in records] == [0, 1, 2]
    assert records[1]["variables"] == {"Vds": 3, "part": "A7"}


def test_compare(run):
    statuses = [run(f"compare line.s2p gain.s2p {tol}")[0] for tol in ("", "--tol 2%", "--tol 0")]
    assert statuses == [0, 0, 1]
    record = json.loads(run("compare line.s2p gain.s2p --json --at 1GHz --tol 0.001")[1])
    assert (record["entry"], record["frequency"], record["ok"]) == ("S21", 1e9, False)
    close([record["largest"], record["rms"], record["by_entry"]["S21"]["rms"]], [0.01, 0.005, 0.01])
    status, _, errors = run("compare line.s2p touchstone_samples/circulator.s3p")
    assert status == 2 and "3-port" in errors


def test_compare_a_circuit_with_its_solution(run):
    run("solve AMP -o solved.s2p")
    assert run("compare AMP solved.s2p --tol 1e-9 --read ports=2")[0] == 0
    assert run("compare AMP AMP --read ports=2")[0] == 2


def test_compare_one_member_of_a_set_with_a_plain_file(run):
    lot = Path(__file__).parents[2] / "examples" / "bias_sweep.mdf"
    shutil.copy(lot, "lot.mdf")
    member = sfg.read_touchstone(lot, where="Vds=2, Id=0.02")
    sfg.write_touchstone(sfg.Network(member.f, member.s), "plain.s2p")
    for files in ("lot.mdf plain.s2p", "plain.s2p lot.mdf"):
        command = f"compare {files} --tol 1e-9 --read where=Vds=2 --read where=Id="
        assert [run(command + current)[0] for current in ("0.02", "0.03")] == [0, 1]
    assert run("compare line.s2p plain.s2p --read where=Vds=2")[0] == 2


def test_repair(run):
    status, printed, _ = run("repair gain.s2p --passive -o fixed.s2p")
    assert status == 0 and "the largest change is 0.01, in S21" in printed
    close(sfg.read_touchstone("fixed.s2p").s, LINE.s, 1e-9)
    assert run("repair gain.s2p -o other.s2p")[0] == 2
    assert run("repair gain.s2p --passive -o gain.s2p")[0] == 2


def test_the_way_beyond_the_data(run):
    assert "fit a model to it (sfg.fit)" in run("gain line.s2p --at 6GHz")[2]
    errors = run("noise touchstone_samples/low_noise_fet.s2p --at 0.5GHz")[2]
    assert "state a noise figure, as in --figure block=DB" in errors
