"""The time response of measured data: against scikit-rf, and where its extension stops holding."""

import numpy as np
import pytest
from scipy.special import erfc

import sfg
from sfg import blocks
from tests.analysis.stepped_lines import NS, at, bounces, line, stepped
from tests.helpers import close, noise_like

IMPEDANCES = [50, 75, 40]
LINES = stepped(IMPEDANCES, [0.5] * 3)
PLATEAUS = np.arange(8) + 0.5
LEVELS = bounces(IMPEDANCES, 50, 16).cumsum()[::2]
HARMONIC = np.arange(1, 401) * 25e6


@pytest.mark.parametrize(
    "f",
    [
        HARMONIC,
        np.append(0, HARMONIC),
        np.linspace(3e5, 10e9, 401),
        np.linspace(65e6, 10e9, 401),
        np.round(np.linspace(10e6, 10e9, 332), -4),
        np.geomspace(1e7, 10e9, 1201),
        np.concatenate([[0, 1e3, 1e5], HARMONIC]),
    ],
    ids=["harmonic", "from DC", "300 kHz", "offset", "rounded", "log", "segments"],
)
def test_any_sweep_gives_the_bounce_diagram(f):
    found = sfg.time_response(LINES.solve(f))
    close(at(found, PLATEAUS), LEVELS, 1e-3)
    close(np.diff(found.t) / (found.t[1] - found.t[0]), 1, 1e-6)
    assert "DC" in " ".join(found.assumptions)
    assert found.echoes == ()


@pytest.mark.parametrize("window", ["kaiser", "hamming", "hann", "blackman", "rectangular"])
def test_against_scikit_rf(window):
    one_way = sfg.cascade(LINES, blocks.Matrix([[0.1, 0.3], [0.8, -0.2]]), line(60, 0.3))
    data = one_way.solve(np.append(0, HARMONIC))
    theirs = {"kaiser": ("kaiser", 6), "rectangular": "boxcar"}.get(window, window)
    for entry in ("S11", "S21", "S12"):
        peer = getattr(data.to_skrf(), entry.lower())
        t, step = peer.step_response(window=theirs, pad=12_000)
        found = sfg.time_response(data, entry=entry, window=window)
        shared = found.t < t[-1]
        close(found.values[shared], np.interp(found.t[shared], t, step), 3e-3)
    t, impulse = peer.impulse_response(window=theirs, pad=12_000)
    found = sfg.time_response(data, entry="S12", kind="impulse", window=window)
    shape = np.interp(found.t[shared], t, impulse / impulse.max())
    close(found.values[shared] / found.values.max(), shape, 0.01)


def test_trace_noise_gives_no_false_alarm():
    s = LINES.solve(HARMONIC).s + 5e-4 * noise_like(np.random.default_rng(1), 400, 2, 2)
    close(at(sfg.time_response(sfg.Network(HARMONIC, s)), PLATEAUS), LEVELS, 2e-3)


def test_a_true_dc_point_of_a_slow_dc_block_does_not_tilt_the_step():
    data = sfg.cascade(line(50, 1), blocks.Capacitor("100 nF")).solve(np.append(0, HARMONIC))
    close(at(sfg.time_response(data, entry="S21"), [0.5, 2, 30]), [0, 1, 0.997], 5e-3)


def test_an_echo_that_turns_by_more_than_half_a_circle_a_step_is_found():
    found = sfg.time_response(stepped([50], [14], 75).solve(np.linspace(1e7, 10e9, 401)))
    close(at(found, [27, 29]), [0, 0.2], 2e-3)


@pytest.mark.parametrize(("round_trip", "words"), [(34, "fold back"), (38, "before t = 0")])
def test_an_echo_past_the_axis_is_warned_of(round_trip, words, recwarn):
    sfg.time_response(stepped([50], [round_trip / 2], 75).solve(HARMONIC))
    assert any(words in str(warning.message) for warning in recwarn)


def test_a_wide_gap_is_warned_of():
    with pytest.warns(sfg.SfgWarning, match="measure from a lower frequency"):
        sfg.time_response(LINES.solve(HARMONIC[19:]))


def test_band_pass_data_has_only_an_envelope():
    data = stepped([50], [2], 75).solve(np.linspace(8e9, 12e9, 101))
    with pytest.raises(sfg.SfgError, match='starts at 8 GHz.*kind="impulse"'):
        sfg.time_response(data, kind="impedance")
    with pytest.warns(sfg.SfgWarning, match="envelope"):
        found = sfg.time_response(data, kind="impulse")
    close([found.t[found.values.argmax()] / NS, found.values.max()], [4, 0.2], 0.02)


def test_data_in_a_circuit_may_be_followed_for_longer_than_its_own_step_allows():
    circuit = sfg.cascade(line(50, 30), LINES.solve(HARMONIC), blocks.Load(z=50))
    close(at(sfg.time_response(circuit), 60 + PLATEAUS), LEVELS, 2e-3)


def test_a_complex_reference_is_made_real():
    data = stepped([50], [1], 75).solve(HARMONIC).renormalize(30 + 40j)
    with pytest.warns(sfg.SfgWarning, match="against 50 Ω"):
        close(at(sfg.time_response(data, kind="impedance"), [1, 3]), [50, 75], 0.05)


def test_f_and_the_rise_time_narrow_the_band():
    data = LINES.solve(HARMONIC)
    close(sfg.time_response(data, "5 GHz").rise_time / sfg.time_response(data).rise_time, 2, 1e-9)
    slow = sfg.time_response(data, rise_time="1 ns")
    model = sfg.time_response(LINES, rise_time="1 ns")
    close(slow.values, np.interp(slow.t, model.t, model.values), 1e-3)


def test_what_the_data_cannot_give_is_refused():
    data = LINES.solve(HARMONIC)
    with pytest.raises(sfg.SfgError, match="outside"):
        sfg.time_response(data, "11 GHz")
    with pytest.raises(sfg.SfgError, match="too short for an edge"):
        sfg.time_response(data, rise_time="10 ns")
    with pytest.raises(sfg.SfgError, match="8 or more frequencies"):
        sfg.time_response(LINES.solve(HARMONIC[:7]))


@pytest.mark.parametrize(
    ("lone", "swept"),
    [([0, 1e3], HARMONIC[5:]), ([0], np.append(HARMONIC[5:100], HARMONIC[101::2]))],
    ids=["even", "segments"],
)
def test_the_gap_above_a_lone_dc_point_is_fitted_and_not_interpolated(lone, swept):
    found = sfg.time_response(LINES.solve(np.append(lone, swept)))
    close(at(found, PLATEAUS), LEVELS, 2e-3)


def test_a_lone_dc_point_does_not_make_band_pass_data_low_pass():
    data = LINES.solve(np.append(0, HARMONIC[159:]))
    with pytest.raises(sfg.SfgError, match="starts at 4 GHz"):
        sfg.time_response(data)


def test_a_narrow_f_gives_the_envelope_of_data_as_of_a_model():
    data = stepped([50], [2], 25).solve(HARMONIC)
    with pytest.warns(sfg.SfgWarning, match="envelope"):
        found = sfg.time_response(data, ["4 GHz", "8 GHz"], kind="impulse")
    close(at(found, [4]), 1 / 3, 2e-3)


def test_a_long_lossy_line_gives_no_false_alarm():
    f = np.arange(1, 401) * 5e7
    skin = np.exp(-np.sqrt(2j * np.pi * f * 4e-13) - 2j * np.pi * f * 6 * NS)
    found = sfg.time_response(sfg.Network(f, skin))
    close(at(found, [5, 10]), [0, erfc(np.sqrt(4e-13 / (4 * NS)) / 2)], 1e-3)
