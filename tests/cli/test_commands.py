import json

import numpy as np
import pytest

import sfg
from tests.helpers import (
    BALANCED,
    close,
    python,
)


def test_gain(run):
    assert "0.477065∠101.167°" in run("gain fet.s2p --source 40 --load 60 --at 10GHz")[1]
    status, printed, _ = run("gain fet.s2p --source 20+15j --load 80-30j --at 10GHz --json")
    assert status == 0
    close(json.loads(printed)["transducer_gain"], [5.187215], 5e-7)


def test_check_carries_on_past_a_bad_file(run, tmp_path):
    (tmp_path / "touchstone_samples/bad.s2p").write_text("# GHz\n1 2 3 x\n", "utf-8")
    status, printed, errors = run("check touchstone_samples")
    assert status == 1
    assert "tolerance 0.02; 7 checked, 1 unreadable" in printed
    assert "[7/7]" in errors
    assert "bad.s2p, line 2" in errors
    files = json.loads(run("check touchstone_samples --json")[1])["files"]
    assert [file["checks"]["passive"]["holds"] for file in files[1:]] == [
        True,
        True,
        True,
        False,
        False,
        True,
    ]


def test_check_can_require(run):
    circulator = "check touchstone_samples/circulator.s3p"
    assert [
        run(f"{circulator} {more}")[0]
        for more in (
            "",
            "--require passive",
            "--require passive,reciprocal",
            "--require reciprocal --tol 2",
        )
    ] == [0, 0, 1, 0]


def test_info(run):
    assert "transmitter" in run("info touchstone_samples/circulator.s3p")[1]
    assert json.loads(run("info touchstone_samples/low_noise_fet.s2p --json")[1])["noise"] == [
        1e9,
        1e10,
    ]
    assert "split.2 — top.1" in run("info AMP")[1]


def test_convert(run, fet):
    assert run(
        "convert fet.s2p out.ts --form db --parameter y --z0 75 --select 2,1 --at 10GHz"
    ) == (0, "", "")
    close(sfg.read_touchstone("out.ts").s, fet.at(1e10).select(2, 1).renormalize(75).s)
    assert (
        "cannot hold the noise data"
        in run("convert touchstone_samples/low_noise_fet.s2p out.csv")[2]
    )


def test_solve_to_every_format(run, tmp_path):
    expected = sfg.load_circuit(BALANCED).solve(np.linspace(8e9, 12e9, 3)).s
    for name in ("out.s2p", "out.csv", "out.json", "out.s2p.json"):
        assert run(f"solve AMP --sweep 8GHz:12GHz:3 --method mason -o {name}") == (0, "", "")
    for name in ("out.s2p", "out.csv"):
        close(sfg.read_touchstone(name, options="R 50").s, expected)
    close(np.array(json.loads((tmp_path / "out.json").read_text("utf-8"))["s"]) @ [1, 1j], expected)
    assert (tmp_path / "out.s2p.json").read_bytes() == (tmp_path / "out.json").read_bytes()
    assert "10.47 dB ∠  72.7°" in run("solve AMP")[1]
    assert "from 3" in run("solve touchstone_samples/circulator.s3p")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("explain fet.s2p --source 40 --load 60 --at 10GHz", "Δ = 1 − L1 − L2 − L3 + L1·L2"),
        ("explain fet.s2p --load 60 --from a1 --to b1 --format steps", "self-loop"),
        ("explain AMP --format latex", r"\begin{align*}"),
        ("explain AMP", "Strongest loops"),
        ("noise AMP --figure top=1 --figure bottom=1 --kelvin join.2=0 --at 10GHz", "1.0000"),
        ("noise touchstone_samples/circulator.s3p --json", "noise_figure_db"),
        ("stability AMP", "inner loops: stable"),
        ("stability AMP --json", '"stable": true'),
        ("stability fet.s2p --at 10GHz", "1.3151"),
        ("crosscheck AMP", "scikit-rf's Circuit"),
        ("crosscheck fet.s2p --json", '"peer": "reader"'),
        ("--version", sfg.__version__),
    ],
)
def test_answers(run, line, words):
    status, printed, errors = run(line)
    assert (status, errors) == (0, "")
    assert words in printed


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("draw fet.s2p --load 60 --highlight L1 -o x.svg", "#d55e00"),
        ("draw AMP --blocks -o x.dot", "QuadratureHybrid"),
        ("plot AMP --kind gain --source 40 -o x.svg", "transducer gain"),
        ("plot fet.s2p --kind smith -o x.svg", "Re Γ"),
        ("report fet.s2p -o x.html", "scikit-rf&#39;s reader"),
    ],
)
def test_pictures(run, tmp_path, line, words):
    assert run(line) == (0, "", "")
    assert words in (tmp_path / line.split()[-1]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("gain fett.s2p", "did you mean 'fet.s2p'"),
        ("check fett.s2p", "no such file"),
        ("gain fet.s2p --at 10", "a bare number is in hertz"),
        ("gain fet.s2p --at 40GHz", "500 MHz to 18 GHz"),
        ("gain fet.s2p --load fifty", "--load"),
        ("gain fet.s2p --source -20", "not negative"),
        ("gain fet.s2p --lode 50", "--load"),
        ("gain touchstone_samples/circulator.s3p", "--select 1,2"),
        ("gain one.s1p", "use sfg solve"),
        ("gain", "FILE"),
        ("gian fet.s2p", "gain"),
        ("check fet.s2p --require pasive", "did you mean 'passive'"),
        ("solve AMP --sweep 8:12", "8GHz:12GHz:41"),
        ("solve AMP -o out.xlsx", ".s2p, .ts, .csv or .json"),
        ("convert fet.s2p fet.s2p", "is the input too"),
        ("convert fet.s2p nowhere/x.s2p", "does not exist"),
        ("noise AMP", "--figure top=DB"),
        ("draw fet.s2p -o x.jpg", ".svg"),
        ("info fet.s2p --read ports=3", "--read ports=2"),
    ],
)
def test_a_mistake_gets_one_line(run, tmp_path, line, words):
    (tmp_path / "one.s1p").write_text("# GHz S RI R 50\n1 0.1 0.2\n", "utf-8")
    status, printed, errors = run(line)
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert words in errors


def test_a_small_job_loads_no_heavy_library():
    code = """
    import sys, sfg.cli
    sfg.cli.main(["gain", "examples/balanced_amplifier.toml", "--json"])
    heavy = {"llvmlite", "scipy", "skrf", "sympy", "matplotlib", "rich", "networkx"}
    print(heavy & set(sys.modules))
    """
    assert python(code).endswith("\nset()")


def test_a_set_is_plotted_as_a_spread_and_checked_member_by_member(run, tmp_path):
    assert run("plot examples/bias_sweep.mdf --kind spread --entry S21 -o spread.svg")[0] == 0
    assert "mean and range" in (tmp_path / "spread.svg").read_text("utf-8")
    rows = json.loads(run("check examples/bias_sweep.mdf --json")[1])["files"]
    members = sfg.read_networks("examples/bias_sweep.mdf")
    assert [row["variables"] for row in rows] == [dict(x.variables) for x in members]
