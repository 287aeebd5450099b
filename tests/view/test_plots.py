import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.path import Path as Outline
from scipy import stats

import sfg
from sfg import antennas, blocks, view
from sfg.view.figures import image, loose_axes
from tests.helpers import (
    F,
    close,
)


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize(
    ("kind", "label", "unit", "expected"),
    [
        ("magnitude", "S12", "dB", 20 * np.log10(0.073)),
        ("phase", "S21", "°", -17.3),
        ("delay", "S21", "ns", 32.6 / 720),
        ("vswr", "port 2", "ratio", 1.355 / 0.645),
        ("gain", "MAG or MSG", "dB", 13.2397),
        ("stability", "K", "ratio", 1.315142),
    ],
)
def test_each_kind_plots_its_figure(fet, kind, label, unit, expected):
    ax = loose_axes()
    assert view.plot(fet, kind=kind, ax=ax) is ax
    close(curves(ax)[label][10], [10, expected], 5e-5)
    assert (ax.get_xlabel(), ax.get_ylabel().endswith(f"({unit})")) == ("frequency (GHz)", True)


def test_a_second_plot_keeps_the_axis_unit(fet):
    ax = view.plot(
        sfg.Network([1e8, 2e8], [0.1, 0.2]), ax=view.plot(fet, entries="S21", ax=loose_axes())
    )
    close(curves(ax)["S11"][:, 0], [0.1, 0.2])


def test_the_smith_chart(fet):
    circle = sfg.gain_circle(fet, 1e10, "source", 12)
    drawn = curves(
        view.plot_smith(
            fet, circles=[circle, sfg.stability_circle(fet, 2e9, "load")], ax=loose_axes()
        )
    )
    close(drawn["S22"] @ [1, 1j], fet.s[:, 1, 1])
    close(abs(drawn["GA 12 dB"] @ [1, 1j] - circle.centre), circle.radius)


@pytest.mark.parametrize(
    ("s", "plane"),
    [
        ([[0.6j, 0.2], [4 - 1j, 0.5 - 0.2j]], "load"),  # stable outside the circle
        ([[0.6j, 0.2], [4 - 1j, 0.5 - 0.2j]], "source"),
        ([[0.3j, 0.9], [2 + 1j, 0.2]], "load"),  # stable inside it
    ],
)
def test_the_shaded_terminations_are_those_that_reflect_more_than_they_get(s, plane):
    circle = sfg.stability_circle(sfg.Network(1e9, [s]), 1e9, plane)
    ax = view.plot_smith(circles=[circle], ax=loose_axes())
    (s11, s12), (s21, s22) = s if plane == "load" else np.flip(s)
    ends = sfg.polar([[0.1], [0.5], [0.9]], range(0, 360, 15)).ravel()
    seen = abs(s11 + s12 * s21 * ends / (1 - s22 * ends))
    ends, is_unstable = ends[abs(seen - 1) > 0.05], seen[abs(seen - 1) > 0.05] > 1
    assert 0 < is_unstable.sum() < len(ends)

    # The shade may have a hole, so count the outlines around each point.
    (shade,) = ax.collections
    points = np.c_[ends.real, ends.imag]
    outlines = shade.get_paths()[0].to_polygons()
    depth = sum(Outline(corners).contains_points(points) for corners in outlines)
    assert (depth % 2 == is_unstable).all()
    legend = ax.get_legend()
    assert [text.get_text() for text in legend.get_texts()] == [f"unstable {plane}s, 1 GHz"]
    close(legend.legend_handles[0].get_facecolor(), shade.get_facecolor()[0])


def test_noise_and_yield():
    pad = sfg.cascade(blocks.Attenuator(3))
    close(view.plot_noise(sfg.noise(pad, F), ax=loose_axes()).lines[0].get_ydata(), 3)
    run = sfg.monte_carlo(
        pad, F, vary={"block1.loss_db": stats.uniform(2, 2)}, limits="S21 above -3.5 dB"
    )
    close(
        curves(view.plot_yield(run, ax=loose_axes()))["S21 above -3.5 dB"], [[1, -3.5], [2, -3.5]]
    )


def test_patterns():
    pattern = antennas.Dipole.half_wave(1e9).pattern(1e9)
    for kind, side in (("polar", np.pi / 2), ("rectangular", 90)):
        points = view.plot_pattern(pattern, kind=kind).lines[0].get_xydata()
        close(abs(points[points[:, 1].argmax()]), [side, 2.1509], 1e-4)
    assert view.plot_pattern(pattern, kind="3d").get_zlabel() == "z (dB)"
    pyplot.close("all")


def test_style_is_untouched_and_names_are_not_mathematics(fet):
    before = dict(matplotlib.rcParams)
    ax = view.plot(sfg.Network(fet.f, fet.s, name=r"$\frac$"), ax=loose_axes())
    assert rb"$\frac$" in image(ax.figure, ".svg")
    assert dict(matplotlib.rcParams) == before


def test_an_argument_with_no_effect_gets_a_warning(monkeypatch):
    monkeypatch.setattr(view.patterns, "_draw_surface", lambda *job: None)  # slow, and tested above
    pattern = antennas.Dipole.half_wave(1e9).pattern(1e9)
    with pytest.warns(sfg.SfgWarning, match="no use for phi_degrees, label"):
        view.plot_pattern(pattern, kind="3d", phi_degrees=0, label="x", ax=loose_axes("3d"))
    ax = view.plot_pattern(pattern, range_db=30, ax=loose_axes("polar"))
    view.plot_pattern(pattern, range_db=30, ax=view.plot_pattern(pattern, ax=ax))
    with pytest.warns(sfg.SfgWarning, match="range_db has no effect"):
        view.plot_pattern(pattern, range_db=60, ax=ax)
    with pytest.warns(sfg.SfgWarning, match="no effect without a block"):
        view.plot_smith(entries="S11", ax=loose_axes())
    with pytest.warns(sfg.SfgWarning, match="values=False has no effect"):
        view.flow_graph(sfg.terminated_graph(blocks.Symbolic()), values=False)
