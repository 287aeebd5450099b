"""An option with a unit takes the library's text, and a bad value names its option."""

import json

import pytest

from tests.helpers import close

CIRCULATOR = "touchstone_samples/circulator.s3p"


@pytest.mark.parametrize(
    ("line", "text", "number"),
    [
        ("gain fet.s2p --json --load {}", "4.7k", "4700"),
        ("gain fet.s2p --json --load {}", "short", "0"),
        ("gain fet.s2p --json --load {}", "open", "inf"),
        ("gain fet.s2p --json --source {}", "'20-j15 ohm'", "20-15j"),
        ("gain fet.s2p --json --at {}", "2.4G", "2.4e9"),
        ("gain fet.s2p --json --sweep {}", "900M:2.4G:3", "9e8:2.4e9:3"),
        ("explain fet.s2p --at {}", "2.4G", "2.4e9"),
        ("explain fet.s2p --load {}", "4k7", "4700"),
        (f"noise {CIRCULATOR} --json --temperature {{}}", "25degC", "298.15"),
        (f"noise {CIRCULATOR} --json --temperature {{}}", "1_000", "1000"),
        (f"noise {CIRCULATOR} --json --kelvin circulator={{}}", "77K", "77"),
        ("noise fet.s2p --json --figure fet={}", "1.2dB", "1.2"),
        ("check fet.s2p --json --tol {}", "5%", "0.05"),
        ("crosscheck fet.s2p --tol {}", "1%", "0.01"),
    ],
)
def test_text_and_number_agree(run, line, text, number):
    status, printed, errors = run(line.format(text))
    assert (status, errors) == (0, "")
    assert printed == run(line.format(number))[1]


@pytest.mark.parametrize(("load", "reflection"), [("open", 1), ("short", -1), ("0.15k", 0.5)])
def test_the_load_has_its_textbook_reflection(run, fet, load, reflection):
    (s11, s12), (s21, s22) = fet.at(1e10).s[0]
    found = json.loads(run(f"gain fet.s2p --at 10G --load {load} --json")[1])["gamma_in"][0]
    close(complex(*found), s11 + s12 * s21 * reflection / (1 - s22 * reflection))


def test_a_reference_with_a_prefix(run, tmp_path):
    assert run("convert fet.s2p x.json --at 10G --z0 1k") == (0, "", "")
    assert json.loads((tmp_path / "x.json").read_text("utf-8"))["z0"] == [[[1000, 0]] * 2]


@pytest.mark.parametrize(
    "line",
    [
        "gain fet.s2p --source 3pF",
        "gain fet.s2p --load 1+2jk",
        "gain fet.s2p --at 2.4m",
        "explain fet.s2p --at soon",
        "gain fet.s2p --sweep 1G:top:3",
        "gain fet.s2p --sweep 1G:2G:many",
        "gain fet.s2p --sweep 1G:2G",
        "noise fet.s2p --temperature warm",
        "noise fet.s2p --temperature -5",
        "noise fet.s2p --figure fet=1K",
        "noise fet.s2p --kelvin fet=1dB",
        "check fet.s2p --tol loose",
        "crosscheck fet.s2p --tol -1",
        "convert fet.s2p x.ts --z0 open",
        "convert fet.s2p x.ts --select first",
        "info fet.s2p --read ports=two",
    ],
)
def test_a_bad_value_names_its_option(run, line):
    option = line.split()[-2]
    status, printed, errors = run(line)
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert option in errors
