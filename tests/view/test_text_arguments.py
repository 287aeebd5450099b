"""An argument with a unit gives the same picture as text and as a number."""

import numpy as np
import pytest

import sfg
from sfg import antennas, blocks, view
from sfg.view.figures import loose_axes
from tests.helpers import close

TWO_PORT = sfg.Network([1e9, 2e9], [[0.2j, 0.05], [3 - 1j, 0.4]], name="stage")
DIPOLE = antennas.Dipole.half_wave(1e9).pattern(1e9)


def gain_plot(**options):
    return view.plot(TWO_PORT, kind="gain", ax=loose_axes(), **options)


def smith_chart(**options):
    return view.plot_smith(TWO_PORT, ax=loose_axes(), **options)


def pattern_plot(**options):
    return view.plot_pattern(DIPOLE, kind="rectangular", ax=loose_axes(), **options)


def shown(ax):
    curves = [(line.get_label(), line.get_xydata().tolist()) for line in ax.lines]
    return curves, ax.get_title(), ax.get_xlabel(), ax.get_ylim()


@pytest.mark.parametrize(
    ("draw", "argument", "text", "number"),
    [
        (gain_plot, "f", "1.5G", 1.5e9),
        (gain_plot, "z_source", "20-j15 ohm", 20 - 15j),
        (gain_plot, "z_load", ["4.7k", 60], np.array([4700, 60])),
        (smith_chart, "f", ("1 GHz", "1200 MHz"), [1e9, 1.2e9]),
        (pattern_plot, "theta_degrees", "60°", 60),
        (pattern_plot, "phi_degrees", "45 deg", 45),
        (pattern_plot, "range_db", "25 dB", 25),
    ],
)
def test_a_plot(draw, argument, text, number):
    from_text = shown(draw(**{argument: text}))
    assert from_text == shown(draw(**{argument: number}))
    assert from_text != shown(draw())


def test_the_same_range_in_other_words_gets_no_warning():
    ax = pattern_plot(range_db="30 dB")
    for same in (30, "30dB", "40 dB"):
        view.plot_pattern(DIPOLE, kind="rectangular", range_db=same, ax=ax)
    close(ax.get_ylim()[0], 2.1509 - 30, 1e-4)


@pytest.fixture
def page(tmp_path, monkeypatch):
    """A report's text, without the pictures, which are slow to make."""
    for picture in ("plotted", "drawn"):
        monkeypatch.setattr(view.sections, picture, lambda *job: view.pieces.Text(""))

    def write(block=TWO_PORT, **options):
        view.write_report(block, tmp_path / "r.html", **options)
        return (tmp_path / "r.html").read_text("utf-8")

    return write


@pytest.mark.parametrize(
    ("argument", "text", "number", "words"),
    [
        ("f", "1.5G", 1.5e9, "<td>1.5 GHz</td>"),
        ("z_source", "20-j15 ohm", 20 - 15j, "The source is 20-15j Ω"),
        ("z_load", "4.7k", 4700, "the load is 4700 Ω"),
        ("z_load", "short", 0, "the load is 0 Ω"),
        ("z_load", "open", np.inf, "the load is inf Ω"),
        ("figures_db", {"stage": "2 dB"}, {"stage": 2}, "Noise figure: 2.00 dB throughout"),
    ],
)
def test_a_report(page, argument, text, number, words):
    from_text = page(**{argument: text})
    assert words in from_text
    assert from_text == page(**{argument: number})


@pytest.mark.parametrize(
    ("load", "words"), [("3 pF", "z_load: cannot read"), ([50, "75"], "z_load must be one")]
)
def test_a_report_refuses_a_load_that_it_cannot_state(page, load, words):
    with pytest.raises(sfg.SfgError, match=words):
        page(z_load=load)


def test_the_reports_noise_shares_follow_friis(page):
    # Behind a pad that halves the power, a second such pad counts twice.
    pad = blocks.Attenuator(f"{10 * np.log10(2)} dB")
    text = page(sfg.cascade(pad, blocks.Line(degrees=30), pad), f="1 GHz")
    second = text.index("<td>block3</td><td>580.00</td><td>66.7%</td>")
    assert second < text.index("<td>block1</td><td>290.00</td><td>33.3%</td>")
    assert "<td>block2</td>" not in text
