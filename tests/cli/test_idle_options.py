"""An option that has no effect is an error or a warning."""

import pytest

import sfg


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve fet.s2p --method mason", 0, "--method has no effect"),
        ("solve fet.s2p --method reduce", 0, "--method has no effect"),
        ("draw AMP --blocks --at 10GHz -o x.dot", 0, "--at has no effect"),
        ("draw AMP --blocks --no-values -o x.dot", 0, "--no-values have no effect"),
        ("draw AMP --values --no-values -o x.dot", 0, "--values is given 2 times"),
        ("explain fet.s2p --at 9GHz --at 10GHz", 0, "--at is given 2 times"),
        ("gain fet.s2p --load 60 --load=70", 0, "--load is given 2 times"),
        ("solve AMP -o a.s2p --output b.s2p", 0, "--output is given 2 times"),
        ("noise AMP --figure top=1 --figure top=2 --figure bottom=1", 0, "gives top more than"),
        ("crosscheck fet.s2p --at 10GHz", 0, "readers are not compared"),
        ("--version info fet.s2p", 0, "--version has no effect"),
        ("report one.s1p --figure one=1 -o x.html", 0, "--figure has no effect"),
        ("report fet.s2p --at 10GHz --figure fett=1 -o x.html", 0, "--figure has no effect"),
        ("report fet.s2p --at 10GHz --load -20 -o x.html", 0, "no gain with this source"),
        ("report one.s1p --load 60 -o x.html", 2, "for a two-port"),
        ("plot fet.s2p --source 40 -o x.svg", 2, "takes no source"),
        ("plot fet.s2p --kind smith --load 40 -o x.svg", 2, "does not take"),
        ("plot fet.s2p --kind gain --entry S21 -o x.svg", 2, "leave entries out"),
        ("draw AMP --blocks --load 60 -o x.dot", 2, "leave out --blocks"),
        ("convert fet.s2p x.csv --form db", 2, "--form is for a Touchstone file"),
        ("info AMP --read ports=2", 2, "--read is for a Touchstone file"),
    ],
)
def test_it_is_named(run, tmp_path, monkeypatch, line, status, words):
    (tmp_path / "one.s1p").write_text("# GHz S RI R 50\n1 0.1 0.2\n", "utf-8")
    monkeypatch.setattr(sfg.view.sections.Report, "plots", lambda report: iter([]))  # slow
    found, _, errors = run(line)
    assert found == status
    assert errors.startswith("error: " if status else "warning: ")
    assert words in errors


@pytest.mark.parametrize(
    "line",
    [
        "gain fet.s2p --at 9GHz --at 10GHz --json --json",
        "draw AMP --no-values -o x.dot",
        "check fet.s2p AMP --json",
    ],
)
def test_no_false_alarm(run, line):
    assert run(line)[::2] == (0, "")


def test_explain_ranks_the_loops_at_its_frequency(run, tmp_path):
    (tmp_path / "pair.toml").write_text(
        'format = 1\nsweep = { start = "2 GHz", stop = "18 GHz", points = 17 }\n'
        'blocks = { a = { file = "fet.s2p" }, b = { file = "fet.s2p" } }\n'
        'wiring = { connect = [["a.2", "b.1"]], expose = ["a.1", "b.2"] }\n',
        "utf-8",
    )
    s = sfg.read_touchstone("fet.s2p").at(1e10).s[0]
    _, ranking = run("explain pair.toml --at 10GHz")[1].split("Strongest loops at 10 GHz")
    assert f"{sfg.db20(s[1, 1] * s[0, 0]):.1f} dB" in ranking
    assert "Strongest loops from 2 GHz to 18 GHz" in run("explain pair.toml")[1]
