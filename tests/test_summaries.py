"""A summary never hides the bad value, and says what it leaves out."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import blocks, view
from sfg.basics.text import sweep_table
from sfg.view.figures import loose_axes
from tests.helpers import F, random_network, rngs

SWEEP = np.linspace(1e9, 2e9, 101)


def with_one_bad_point():
    s = np.tile(np.array([[0.2, 0.05], [3, 0.2]], complex), (101, 1, 1))
    s[52, 0, 1] = 0.5
    s[37, 1, 0] = 0.1
    return sfg.Network(SWEEP, s)


def rows_of(text):
    return [line.split() for line in text.split("\n(")[0].splitlines()[1:]]


def test_the_one_unstable_frequency_is_shown_and_named():
    # μ = (1 − 0.2²)/(|0.2 − 0.2·Δ| + 1.5), where Δ = 0.2² − 1.5.
    mu = f"{0.96 / (0.2 + 0.2 * 1.46 + 1.5):.4f}"
    text = str(sfg.stability(with_one_bad_point()))
    assert ["1.52", mu] in [[row[0], row[3]] for row in rows_of(text)]
    assert f"μ: least {mu} at 1.52 GHz" in text


@given(rngs, st.integers(1, 300), st.integers(1, 5))
def test_every_columns_extremes_are_among_the_rows(rng, points, count):
    values = rng.normal(size=(count, points)).round(4)
    columns = {f"c{k}": column for k, column in enumerate(values)}
    text = sweep_table(np.arange(1.0, points + 1), columns)
    shown = np.array([[row[0], *row[2:]] for row in rows_of(text)], float).T
    assert len(shown[0]) <= 21
    assert (shown[0, 0], shown[0, -1]) == (1, points)
    assert (np.diff(shown[0]) > 0).all()
    assert (shown[1:] == values[:, shown[0].astype(int) - 1]).all()
    assert (shown[1:].min(axis=1) == values.min(axis=1)).all()
    assert (shown[1:].max(axis=1) == values.max(axis=1)).all()
    assert ("frequencies)" in text) == (points > 21)


def test_values_that_are_not_finite_hide_nothing():
    column = np.ones(101)
    column[[3, 4, 11, 12, 13, 14]] = np.nan, np.nan, -np.inf, -7, np.inf, 9
    text = sweep_table(SWEEP, {"x": column, "y": np.full(101, np.nan), "z": np.full(101, np.inf)})
    assert {"nan", "-inf", "-7.0000", "inf", "9.0000"} <= {row[2] for row in rows_of(text)}
    assert text.splitlines()[-3:] == [
        "x: least -7.0000 at 1.12 GHz, greatest 9.0000 at 1.14 GHz, -inf at 1.11 GHz, "
        "inf at 1.13 GHz, no value at 1.03 GHz and 1 more",
        "y: nan throughout",
        "z: inf throughout",
    ]


def test_a_driven_sweep_shows_its_hottest_frequency():
    reflection = np.ones(101)
    reflection[52] = 0.6
    load = sfg.Network(SWEEP, reflection, name="load")
    state = sfg.drive(load, sources={1: sfg.Generator(power=10)})
    assert "load    least 0 W at 1 GHz, greatest 6.4 W at 1.52 GHz" in str(state)
    assert "greatest 6.4 at 1.52 GHz" in str(state.port(1))
    assert ["1.52", "6.4"] in [[row[0], row[-1]] for row in rows_of(str(state.port(1)))]


def test_a_long_derivation_lists_its_strongest_path():
    graph = nx.MultiDiGraph([("x", "y", {"gain": 0.01})] * 50)
    nx.add_path(graph, "xmy", gain=3)
    text = str(sfg.mason(graph, "x", "y"))
    assert "Paths (51; the first 40 and the strongest are listed)" in text
    assert "P51 = 9" in text


@pytest.fixture
def page(tmp_path, monkeypatch):
    """A report's text. Its plots are slow to make, and are tested elsewhere."""
    monkeypatch.setattr(view.sections, "plotted", lambda *job: view.pieces.Text(""))

    def write(block, f=None):
        view.write_report(block, tmp_path / "r.html", f)
        return (tmp_path / "r.html").read_text("utf-8")

    return write


def test_the_report_shows_a_dip_and_counts_the_comments(page):
    text = page(sfg.Network(SWEEP, with_one_bad_point().s, comments=["remark"] * 250))
    assert "<td>1.37 GHz</td>" in text
    assert "GT (dB): least -20.000 at 1.37 GHz" in text
    assert "the first 200 of 250 comment lines" in text


def test_the_reports_noise_budget_adds_up(page):
    text = page(sfg.cascade(*[blocks.Attenuator(1)] * 14), F)
    # The first four pads add the least, and together they are one pad of 4 dB.
    assert f"<td>4 others</td><td>{290 * (10**0.4 - 1):.2f}</td>" in text
    assert "Noise figure: 14.00 dB throughout" in text


@pytest.mark.parametrize("plot", [view.plot, view.plot_smith])
def test_a_plot_says_that_it_leaves_curves_out(plot):
    for ports, title in ((12, "the first 9 of 12"), (9, "")):
        network = random_network(np.random.default_rng(0), ports, z0=50)
        assert plot(network, ax=loose_axes()).get_legend().get_title().get_text() == title


def test_a_table_of_matches_shows_the_hardest_one():
    s = np.tile(np.array([[0.2, 0], [3, 0.1]], complex), (101, 1, 1))
    s[52, 0, 0] = 0.93
    text = str(sfg.conjugate_match(sfg.Network(np.linspace(1e9, 2e9, 101), s)))
    assert "0.93∠" in text
    assert "greatest 0.9300 at 1.52 GHz" in text
