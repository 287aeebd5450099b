import numpy as np
import pytest

import sfg
from sfg import blocks, view
from sfg.cli import main
from sfg.view.figures import image, loose_axes
from sfg.view.time import time_pieces
from tests.analysis.stepped_lines import line, stepped
from tests.helpers import close

F = np.arange(1, 201) * 5e7


def test_echoes_are_marked_on_the_curve_and_names_stay_text():
    circuit = sfg.cascade(line(50, 1), blocks.Load(z=75), names=["a", r"$\bad$"])
    ax = view.plot_time(sfg.time_response(circuit, F, kind="impedance"), ax=loose_axes())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (ns)", "impedance (Ω)")
    close(ax.lines[1].get_xydata(), [[2, 50 * 1.1 / 0.9]], 0.05)
    assert 2 < ax.get_xlim()[1] < 3
    assert rb"E1: reflected at $\bad$" in image(ax.figure, ".svg")


def test_an_open_end_does_not_flatten_the_plot():
    found = sfg.time_response(stepped([50, 60], [1, 1], "open"), F, kind="impedance")
    close(view.plot_time(found, ax=loose_axes()).get_ylim(), [0, 250], 0.1)
    with pytest.raises(sfg.SfgError, match="result of sfg.time_response"):
        view.plot_time(found.values)


def test_an_open_behind_a_step_is_named_and_not_drawn_as_a_short():
    found = sfg.time_response(stepped([75], [1], "open"), F, kind="impedance")
    ax = view.plot_time(found, ax=loose_axes())
    assert "E2: reflected at load" in [text.get_text() for text in ax.get_legend().texts]
    ohms = ax.lines[0].get_ydata()
    assert found.values.min() < 0
    assert not (ohms[:-1] * ohms[1:] < 0).any()


def test_a_high_impedance_stays_in_view():
    found = sfg.time_response(stepped([50], [1], 400), F, kind="impedance")
    assert view.plot_time(found, ax=loose_axes()).get_ylim()[1] > 400


def test_the_report_has_the_echoes(tmp_path):
    view.write_report(stepped([50], [1], 75), tmp_path / "r.html", F)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "The impedance from S11" in page
    assert "<td>2 ns</td><td>+0.200</td><td>100%</td>" in page


def test_the_command(tmp_path, capsys):
    sfg.write_touchstone(stepped([50], [1], 75).solve(F), data := tmp_path / "line.s1p")
    plot = ["plot", str(data), "-o", str(tmp_path / "t.svg")]
    assert main([*plot, "--kind", "impedance", "--rise-time", "200ps"]) == 0
    assert "The edge rises in 200 ps" in capsys.readouterr().out
    assert "impedance (Ω)" in (tmp_path / "t.svg").read_text("utf-8")
    assert main([*plot, "--kind", "step", "--rise-time", "1ps"]) == 2
    assert "give a longer --rise-time" in capsys.readouterr().err
    assert main([*plot, "--window", "hann"]) == 2
    assert main([*plot, "--kind", "step", "--load", "75"]) == 2


def test_the_report_gives_up_a_long_search(monkeypatch):
    monkeypatch.setattr("sfg.analysis.time.model._BRIEF_POINTS", 600)
    (piece,) = time_pieces(stepped([50], [100], 75), F)
    assert "sfg.time_response and sfg plot follow it for longer" in piece.content
