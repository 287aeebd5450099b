"""No command replaces a file that its job reads."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer

import sfg
from sfg.basics import storage
from sfg.circuit.cache import SweepCache
from sfg.cli.app import app
from sfg.cli.command import Command

WIRING = 'wiring = { expose = ["x.1", "x.2"] }\n'
PAD = 'blocks.x = { type = "Attenuator", loss_db = 1 }\nsweep = { frequencies = [1e10] }\n'
CIRCUITS = {
    "direct": 'blocks.x = { file = "fet.s2p" }\n' + WIRING,
    "nested": 'blocks.x = { file = "examples/../direct.toml" }\n' + WIRING,
    "unused": PAD + WIRING + '[circuits.spare]\nblocks.x = { file = "fet.s2p" }\n' + WIRING,
    "argument": 'blocks.x = { type = "Link", distance = 9, tx = { type = "LinearArray", '
    'weights = [1, 1], spacing = 0.01, f = 1e10, coupling = { file = "fet.s2p" } } }\n'
    'wiring = { expose = ["x.1", "x.2", "x.3"] }\n',
}


@pytest.fixture
def refused(run, tmp_path, monkeypatch):
    """Require that a command stops before it solves anything, and leaves every file as it was."""
    for name, body in CIRCUITS.items():
        (tmp_path / f"{name}.toml").write_text("format = 1\n" + body, "utf-8")
    monkeypatch.setattr(SweepCache, "sweep", lambda *job: pytest.fail("the work was begun"))

    def contents():
        return {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}

    def check(line):
        before = contents()
        status, printed, errors = run(line)
        assert (status, printed, errors.count("\n")) == (2, "", 1)
        assert "is the input too" in errors
        assert contents() == before

    return check


def link(make, target, name):
    try:
        make(target, name)
    except OSError:
        pytest.skip("this system or account makes no such link")


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_a_file_that_a_circuit_names(refused, circuit):
    refused(f"solve {circuit}.toml -o fet.s2p")
    refused(f"convert {circuit}.toml fet.s2p")


@pytest.mark.parametrize("name", ["./fet.s2p", "examples/../fet.s2p", "missing/../fet.s2p"])
def test_another_path_to_the_file(refused, name):
    refused(f"convert fet.s2p {name} --at 10GHz")


def test_another_case_of_the_name(refused):
    if not Path("FET.S2P").exists():
        pytest.skip("this file system tells cases apart")
    refused("solve direct.toml -o FET.S2P")


@pytest.mark.parametrize("make", [os.symlink, os.link])
@pytest.mark.parametrize("target", ["fet.s2p", "direct.toml"])
def test_every_command_through_a_link(refused, make, target):
    for line in ("solve -o x.ts", "convert x.csv", "draw -o x.dot", "plot -o x.svg"):
        command, rest = line.split(" ", 1)
        link(make, target, line.split()[-1])
        refused(f"{command} nested.toml {rest}")
    link(make, target, "x.html")
    refused("report nested.toml -o x.html")


def test_an_earlier_result_is_replaced(run):
    assert run("convert fet.s2p out.s2p")[0] == 0
    assert run("info out.s2p")[0] == 0
    assert run("convert fet.s2p out.s2p --at 10GHz")[0] == 0
    assert len(sfg.read_touchstone("out.s2p").f) == 1


def test_a_new_command_is_guarded_without_asking(run):
    def halve(source: Path, destination: Path):
        sfg.write_touchstone(sfg.read_touchstone(source).at(1e10), destination)

    other = typer.Typer()
    other.command(cls=Command)(halve)
    with pytest.raises(sfg.SfgError, match="is the input too"):
        other(["fet.s2p", "fet.s2p"], standalone_mode=False)
    assert {type(command) for command in typer.main.get_command(app).commands.values()} == {Command}


def test_a_drive_that_numbers_no_files(tmp_path):
    status = SimpleNamespace(st_dev=1, st_ino=0)
    lower, upper, other = (
        storage._identity(tmp_path / name, status) for name in ("a.s2p", "A.S2P", "b.s2p")
    )
    assert lower == upper != other


def test_a_program_may_save_over_what_it_loaded(run):
    sfg.write_touchstone(sfg.read_touchstone("fet.s2p").at(1e10), "fet.s2p")
    assert len(sfg.read_touchstone("fet.s2p").f) == 1
