"""The time response of models, against closed forms."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.special import erfc, ndtr

import sfg
from sfg import blocks
from tests.analysis.stepped_lines import NS, at, bounces, line, stepped
from tests.helpers import close, near, rngs

SIGMA = 50e-12 / 2.5631  # of an edge that rises in 50 ps


@settings(max_examples=8)
@given(rngs)
def test_stepped_lines_follow_their_bounce_diagram(rng):
    impedances, load = rng.uniform(25, 100, 4), rng.uniform(20, 150)
    found = sfg.time_response(stepped(impedances, [0.5] * 4, load), rise_time="100 ps")
    expected = bounces(impedances, load, 20).cumsum()[::2]
    close(at(found, np.arange(10) + 0.5), expected, 1e-4)


def test_the_impedance_of_the_first_step_is_true_and_a_later_one_is_masked():
    found = sfg.time_response(stepped([50, 75, 30], [1, 1, 1]), "20 GHz", kind="impedance")
    masked = 0.2 + (1 - 0.2**2) * (30 - 75) / (30 + 75)
    close(at(found, [-0.5, 1, 3, 5]), [50, 50, 75, 50 * (1 + masked) / (1 - masked)], 0.02)


def test_an_open_end_is_infinite_and_a_short_is_nothing():
    def end(z):
        found = sfg.time_response(stepped([50], [1], z), "20 GHz", kind="impedance")
        return found.values[found.t > 2.3 * NS]

    assert (end("open") > 1e4).all()
    assert (abs(end(0)) < 0.05).all()
    close(end(-100)[-100:], -100, 0.05)


def test_the_port_s_own_reference_is_used():
    circuit = sfg.Circuit()
    circuit.add("track", line(60, 1))
    circuit.expose("track.1", z0=50)
    circuit.expose("track.2", z0=100)
    close(
        at(sfg.time_response(circuit, "20 GHz", "S22", kind="impedance"), [-0.5, 1]),
        [100, 60],
        0.03,
    )


def test_an_impulse_peaks_at_the_gain_and_entries_are_not_swapped():
    one_way = sfg.cascade(line(50, 1), blocks.Matrix([[0, 0.02], [3, 0]]))
    for entry, gain in (("S21", 3), ("S12", 0.02)):
        found = sfg.time_response(one_way, entry=entry, kind="impulse", rise_time="50 ps")
        close(found.values / gain, np.exp(-(((found.t - NS) / SIGMA) ** 2) / 2), 1e-4)


@pytest.mark.parametrize("farads", [1e-12, 1e-10, 1e-8, 1e-5])
def test_a_dc_block_droops_however_slow_it_is(farads):
    found = sfg.time_response(blocks.Capacitor(farads), entry="S21", rise_time="50 ps")
    t, tau = found.t, 100 * farads
    close(
        found.values,
        np.exp(SIGMA**2 / (2 * tau**2) - t / tau) * ndtr(t / SIGMA - SIGMA / tau),
        1e-4,
    )
    assert any("not settled" in words for words in found.assumptions) == (farads > 1e-12)


def test_the_skin_effect_has_its_slow_tail():
    skin = blocks.Function(
        lambda f: [[0 * f, 0 * f], [np.exp(-np.sqrt(2j * np.pi * f * 1e-10)), 0 * f]], nports=2
    )
    found = sfg.time_response(skin, entry="S21", rise_time="20 ps")
    late = found.t > 0.3 * NS
    close(found.values[late], erfc(np.sqrt(1e-10 / found.t[late]) / 2), 2e-4)


@pytest.mark.parametrize("nanoseconds", [12.8, 25.6, 51.3])
def test_an_echo_far_past_the_sweep_s_own_range_does_not_fold_back(nanoseconds):
    found = sfg.time_response(stepped([50], [nanoseconds], 75), np.linspace(0, 10e9, 11))
    close(found.values[found.t < (2 * nanoseconds - 0.5) * NS], 0, 3e-4)
    close(found.values[-1], 0.2, 1e-4)


@pytest.mark.filterwarnings("ignore:the response reaches")
def test_a_response_that_never_dies_away_is_warned_of(monkeypatch):
    monkeypatch.setattr("sfg.analysis.time.model._MOST_POINTS", 1100)
    with pytest.warns(sfg.SfgWarning, match="not died away"):
        sfg.time_response(stepped([5000], [3], "open"), "10 GHz")


@pytest.mark.parametrize("cycles", [0.5, 0.7, 1, 1.9, 2.1, 30])
def test_the_rise_time_is_the_one_asked_for(cycles, recwarn):
    found = sfg.time_response(blocks.Attenuator(0), "10 GHz", "S21", rise_time=cycles / 10e9)
    edge = abs(found.t) < 0.8 * cycles / 10e9
    low, high = np.interp([0.1, 0.9], found.values[edge], found.t[edge])
    near(high - low, cycles / 10e9, 0.02)
    near(found.rise_time, cycles / 10e9, 1e-3)
    assert any("rings" in str(w.message) for w in recwarn) == (found.values.max() > 1.01)


def test_what_arrives_before_it_is_sent_is_warned_of():
    with pytest.warns(sfg.SfgWarning, match="before t = 0"):
        sfg.time_response(line(50, 1, loss_db=3), "10 GHz", "S21")


@pytest.mark.parametrize("henries", [1e-10, 1e-8])
@pytest.mark.parametrize("ohms", [-80, -30])
def test_a_growing_mode_is_warned_of_however_fast_it_is(henries, ohms, recwarn):
    sfg.time_response(sfg.cascade(blocks.Inductor(henries), blocks.Load(z=ohms)), "5 GHz")
    is_told = any("the circuit is unstable" in str(w.message) for w in recwarn)
    assert is_told == (ohms + 50 < 0)


def test_the_block_with_a_fixed_phase_is_named():
    circuit = sfg.cascade(line(50, 1), blocks.Load(z=50 + 20j), names=["cable", "antenna"])
    with pytest.raises(sfg.SfgError, match="fixed phase in antenna"):
        sfg.time_response(circuit, "10 GHz")


@pytest.mark.parametrize("window", ["kaiser", "hann"])
def test_it_pickles_with_its_echoes_still_to_trace(window):
    found = sfg.time_response(stepped([50], [1], 75), "10 GHz", window=window)
    (echo,) = pickle.loads(pickle.dumps(found)).echoes
    close([echo.time / NS, echo.size], [2, 0.2], 1e-3)


def test_a_fixed_phase_has_only_an_envelope():
    hybrid, f = blocks.QuadratureHybrid(), np.linspace(1e9, 10e9, 10)
    with pytest.raises(sfg.SfgError, match="keeps a phase of -90°"):
        sfg.time_response(hybrid, f, "S21")
    with pytest.warns(sfg.SfgWarning, match="envelope"):
        close(sfg.time_response(hybrid, f, "S21", kind="impulse").values.max(), 0.5**0.5, 1e-6)


def test_a_guide_s_echo_comes_after_its_group_delay():
    guide = sfg.cascade(blocks.Waveguide("900 mil", "400 mil", 0.5), blocks.Load(z=75))
    with pytest.warns(sfg.SfgWarning, match="envelope"):
        found = sfg.time_response(guide, np.linspace(9.8e9, 10.2e9, 5), kind="impulse")
    speed = 299792458 * np.sqrt(1 - (6.55714 / 10) ** 2)
    (echo,) = found.echoes
    near([echo.time, echo.size, echo.share], [1 / speed, 0.2, 1], 2e-3)


def test_a_model_with_no_low_end_is_treated_as_data():
    def reflection(f):
        if f.min() < 2e7:
            raise sfg.SfgError("the table starts at 20 MHz")
        return [[0.2 * np.exp(-2j * np.pi * f * 2 * NS)]]

    part = blocks.Function(reflection, nports=1)
    with pytest.warns(sfg.SfgWarning, match="table starts"):
        close(at(sfg.time_response(part, np.arange(1, 201) * 5e7), [1, 3]), [0, 0.2], 1e-3)
    with pytest.raises(sfg.SfgError, match="give f as a sweep"):
        sfg.time_response(part, "10 GHz")
    with pytest.raises(sfg.SfgError, match="arrives after 42 ns"):
        sfg.time_response(sfg.cascade(line(50, 20), part), np.arange(1, 201) * 5e7)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "how fast the edge is"),
        ({"f": 1e9, "kind": "ramp"}, "kind"),
        ({"f": 1e9, "window": "square"}, "window"),
        ({"f": 1e9, "window": "hann", "rise_time": 1e-9}, "not both"),
        ({"f": 1e9, "rise_time": "100 ps"}, "no edge faster than 446 ps"),
        ({"rise_time": -1}, "rise_time"),
        ({"f": 1e9, "entry": "S21", "kind": "impedance"}, "for a reflection"),
        ({"f": 1e9, "entry": "S31"}, "port"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(sfg.SfgError, match=words):
        sfg.time_response(line(50, 1), **options)
