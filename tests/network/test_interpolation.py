"""S-parameters between samples, held against exact models. All the data is synthetic."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline, make_interp_spline

import sfg
from benchmarks import interpolation_cases as cases
from sfg import SfgWarning, blocks
from sfg.circuit import solving
from tests.helpers import SAMPLES, close, impedances, near, noise_like, random_network, rngs

ignoring_gaps = pytest.mark.filterwarnings("ignore:.*too few samples")
RESONATOR = blocks.Resonator(1e9, 1000, 2, 2)  # 5 MHz wide


def midpoints(f):
    return (f[1:] + f[:-1]) / 2


def gains(network):
    return np.linalg.svd(network.renormalize(s_def="power").s, compute_uv=False)[:, 0]


def errors(case):
    """The worst errors of the library, a straight line and a cubic spline."""
    ours = sfg.Network(case.known, case.s).at(case.f).s
    line = make_interp_spline(case.known, case.s, k=1)(case.f)
    spline = CubicSpline(case.known, case.s)(case.f)
    return [max(abs(found - case.exact).max(), 1e-9) for found in (ours, line, spline)]


def sampled(model, known, f):
    return cases.Case(known, model.at(known).s, f, model.at(f).s)


@ignoring_gaps
@pytest.mark.parametrize("kind", cases.SWEEPS)
def test_smooth_data_is_near_a_cubic_spline(kind):
    for part in cases.SMOOTH:
        for seed in range(3):
            ours, _, spline = errors(cases.make(part, kind, 0, seed))
            assert ours < 3 * spline, (part, seed)


@ignoring_gaps
@pytest.mark.parametrize("kind", cases.SWEEPS)
def test_no_data_is_much_worse_than_a_straight_line(kind):
    # No method can follow a phase that has wrapped.
    rough = [part for part in cases.ROUGH if part is not cases.wrapped_cable]
    for part in (*cases.SMOOTH, *rough, cases.flat):
        for seed, noise in enumerate((0, 1e-4, 3e-3)):
            ours, line, _ = errors(cases.make(part, kind, noise, seed))
            assert ours < 1.5 * line, (part, seed)


@pytest.mark.parametrize("per_decade", [5, 10])
def test_a_capacitor_over_decades(per_decade):
    known, f = np.geomspace(1e6, 1e10, 4 * per_decade + 1), np.geomspace(1e6, 1e10, 333)
    ours, _, spline = errors(sampled(blocks.Capacitor(10e-12), known, f))
    assert ours < 1.5 * spline


def test_a_delay_line_sampled_every_60_degrees():
    line, fine = blocks.Line(50, 60, 1e9), np.linspace(0, 12e9, 241)
    coarse = line.at(np.arange(13) * 1e9)
    close(coarse.at(fine).s, line.at(fine).s)
    near(coarse.group_delay(), 1 / 6e9)
    close(coarse.shift_planes([1 / 6e9, 0]).s[:, 1, 0], 1)


def test_no_spike_in_a_notch():
    def notch(f):
        return (f / 1e9 - 5.4) / 10 * np.exp(-0.3j * f / 1e9)

    coarse, fine = np.arange(1, 11) * 1e9, np.linspace(1e9, 10e9, 901)
    close(sfg.Network(coarse, notch(coarse)).at(fine).s[:, 0, 0], notch(fine))


@pytest.mark.parametrize("samples", [2, 3, 4, 5, 30])
def test_a_cable_with_few_samples_or_nearly_half_a_turn_a_step(samples):
    line = blocks.Line(50, 110 if samples == 2 else 178, 1e9)
    known, f = np.arange(1, samples + 1) * 1e9, np.linspace(1e9, samples * 1e9, 77)
    close(line.at(known).at(f).s, line.at(f).s)


def test_a_coarsely_sampled_mismatched_cable():
    known = np.arange(20) * 1e9
    ours, line, spline = errors(sampled(blocks.Line(60, 55, 1e9), known, midpoints(known)))
    assert ours < min(line / 20, spline)


@pytest.mark.parametrize(
    "known", [np.geomspace(1e8, 1e10, 60), np.r_[1e9:1.2e9:21j, 5e9:5.2e9:21j]]
)
def test_whole_turns_are_counted_where_the_sweep_shows_them(known):
    line, f = blocks.Line(50, 700, 1e9), midpoints(known)
    close(line.at(known).at(f).s, line.at(f).s, 1e-6)


@ignoring_gaps
def test_narrow_bands_lend_their_slopes_to_the_gaps_between_them():
    known = (np.array([0.997e9, 0.999e9, 1.001e9])[:, None] + np.linspace(0, 2e4, 5)).ravel()
    ours, line, spline = errors(sampled(RESONATOR, known, midpoints(known)))
    assert ours < min(line / 20, spline)


@ignoring_gaps
@pytest.mark.parametrize("degrees", [100, 165, 500])
def test_a_noisy_cable_is_followed_between_two_narrow_bands(degrees):
    known, line = np.r_[0.99e9:1e9:11j, 2e9:2.01e9:11j], blocks.Line(50, degrees, 1e9)
    s = line.at(known).s + 1e-4 * noise_like(np.random.default_rng(0), len(known), 2, 2)
    close(sfg.Network(known, s).at(1.5e9).s, line.at(1.5e9).s, 0.01)


def test_a_slope_from_a_tiny_interval_is_not_used_over_a_long_one():
    f = [900e6, 900.1e6, 1800e6, 1800.1e6]
    two_bands = sfg.Network(f, sfg.polar(0.9, np.array([0, 0.02, 0.02, 0.04])))
    with pytest.warns(SfgWarning, match="from 900.1 MHz to 1.8 GHz"):
        close(two_bands.at(1.35e9).s, 0.9, 1e-3)


def test_noise_on_a_tiny_interval_adds_no_whole_turn():
    """In these cases the noise happens to suggest one, and evenly spaced samples fit it."""
    for noise, seed in ((1e-4, 1011), (3e-3, 1004)):
        ours, line, _ = errors(cases.make(cases.band_switch, cases.near_duplicates, noise, seed))
        assert ours < 1.5 * line


def test_a_step_does_not_ring_in_the_next_intervals():
    def switched(f):
        return 0.5 + 0.1j * f / 1e9 + 0.02 * (f > 1.52e9)

    known = np.linspace(1e9, 2e9, 21)
    f = np.delete(midpoints(known), 10)
    close(sfg.Network(known, switched(known)).at(f).s[:, 0, 0], switched(f))


@ignoring_gaps
@given(rngs, st.integers(2, 12))
def test_samples_zeros_and_constants_are_kept_exactly(rng, count):
    known = np.append(0, np.cumsum(10 ** rng.uniform(0, 9, count - 1)))
    s = 3 * noise_like(rng, count, 2, 2)
    s[:, 0, 1], s[:, 1, 1] = 0, 2 - 1j
    f = np.union1d(known, midpoints(known))
    found = sfg.Network(known, s).at(f).s
    close(found[::2], s, 0)
    close(found[:, :, 1], np.tile([0, 2 - 1j], (len(f), 1)), 0)


@ignoring_gaps
@settings(max_examples=15)
@given(rngs, st.sampled_from(cases.SWEEPS), st.integers(1, 3))
def test_a_value_does_not_depend_on_the_others_asked_for(rng, kind, ports):
    known = 1e9 * kind(rng)
    network = random_network(rng, ports, "lossless", f=known)
    f = np.sort(rng.uniform(known[0], known[-1], 6))
    close([network.at(one).s[0] for one in f], network.at(f).s, 1e-13)


def test_long_sweeps_and_many_ports_agree_with_their_parts():
    rng, known = np.random.default_rng(0), np.linspace(1e9, 2e9, 30)
    delays, mixing = rng.uniform(0, 2e-9, 12), np.linalg.qr(noise_like(rng, 12, 12))[0]

    def exact(f):
        lines = np.exp(-2j * np.pi * np.outer(f, delays))
        return lines[:, :, None] * mixing * lines[:, None, :]

    f = np.linspace(1e9, 2e9, 2500)
    close(sfg.Network(known, exact(known)).at(f).s, exact(f), 1e-7)


def test_a_circuit_solved_in_parts_gives_the_same(monkeypatch):
    known, f = np.linspace(0.98e9, 1.02e9, 65), np.linspace(0.99e9, 1.01e9, 23)
    data = RESONATOR.at(known)
    monkeypatch.setattr(solving, "_SAMPLE_BYTES", 400)
    close(sfg.cascade(data).solve(f).s, data.at(f).s, 1e-13)


# Passivity


@pytest.mark.parametrize("q", [1000, 1e12])
def test_a_resonator_stays_passive_and_accurate(q):
    model, known = blocks.Resonator(1e9, q, q / 500, q / 500), np.linspace(0.98e9, 1.02e9, 65)
    ours, _, spline = errors(sampled(model, known, midpoints(known)))
    assert ours < 2 * spline
    assert gains(model.at(known).at(midpoints(known))).max() < 1 + 1e-12


@ignoring_gaps
@given(rngs, st.integers(1, 5), st.sampled_from(["power", "pseudo", "traveling"]))
def test_any_passive_data_stays_passive(rng, ports, s_def):
    known = np.cumsum(rng.uniform(1e8, 1e9, 8))
    z0 = impedances(rng, len(known), ports)
    network = random_network(rng, ports, "lossless", z0, known).renormalize(s_def=s_def)
    assert gains(network.at(np.linspace(known[0], known[-1], 40))).max() < 1 + 1e-11


@pytest.mark.parametrize("s_def", ["pseudo", "traveling"])
def test_passive_data_in_other_waves_is_not_cut_to_a_gain_of_one(s_def):
    known = np.linspace(0.98e9, 1.02e9, 129)
    data, exact = (
        RESONATOR.at(f).renormalize([40 - 30j, 60 + 20j], s_def) for f in (known, midpoints(known))
    )
    assert np.linalg.svd(exact.s, compute_uv=False).max() > 1.3
    close(data.at(exact.f).s, exact.s, 2e-4)


@ignoring_gaps
@given(rngs, st.integers(2, 4))
def test_reciprocity_and_zeros_survive_the_limit_on_gain(rng, ports):
    known = np.linspace(1e9, 2e9, 8)
    s = noise_like(rng, len(known), ports, ports)
    s = (s + s.swapaxes(1, 2)) * (1 - np.eye(ports) * (np.arange(ports) == 0))
    s /= np.linalg.svd(s, compute_uv=False)[:, :1, None]
    found = sfg.Network(known, s).at(np.linspace(1e9, 2e9, 50))
    close(found.s, found.s.swapaxes(1, 2), 1e-15)
    close(found.s[:, 0, 0], 0, 0)
    assert gains(found).max() < 1 + 1e-12


@pytest.mark.parametrize("excess", [1e-6, 0.005, 0.03])
def test_slightly_active_data_gets_no_worse(excess):
    rng, known = np.random.default_rng(1), np.linspace(0.98e9, 1.02e9, 49)
    lossless = blocks.Resonator(1e9, 1e12, 2e9, 2e9).at(known).s
    data = sfg.Network(known, (1 + excess) * lossless + 1e-4 * noise_like(rng, len(known), 2, 2))
    allowed = np.maximum(gains(data)[1:], gains(data)[:-1]).clip(1)
    assert (gains(data.at(midpoints(known))) < allowed + 1e-12).all()


@pytest.mark.parametrize("peak", [1.02, 10])
def test_a_true_peak_of_gain_is_not_clipped(peak):
    def reflection(f):
        return 1 + (peak - 1) / (1 + 1j * (f - 1e9) / 5e6)

    known = 1e9 + (np.arange(-10, 10) + 0.5) * 1e6
    close(sfg.Network(known, reflection(known)).at(1e9).s, peak, 1e-3 * (peak - 1))


# Gaps that are too wide


@pytest.mark.parametrize("step", [1e7, 5e7, 5e8])
def test_an_undersampled_resonance_is_told_once(step):
    def reflection(f):
        return 1 - 1.6 / (1 + 1j * (f - 1e10) / 2.5e6)

    known = 1e10 + (np.arange(-15, 15) + 0.4) * step
    data = sfg.Network(known, reflection(known), name="cavity")
    with pytest.warns(SfgWarning, match="'cavity' has too few samples.*finer sweep") as caught:
        data.at(midpoints(known))
    assert len(caught) == 1
    assert f"from {known[14] / 1e9:g} GHz to {known[15] / 1e9:g} GHz" in str(caught[0].message)
    # Neither the samples themselves nor the gaps far from the resonance are in doubt.
    quiet = np.union1d(known, midpoints(known)[:8])
    close(data.at(quiet).s[:, 0, 0], reflection(quiet), 1e-4)


@pytest.mark.parametrize(
    ("model", "known"),
    [
        (RESONATOR, np.r_[0.9e9:0.92e9:11j, 1.08e9:1.1e9:11j]),
        (blocks.Line(50, 180, 1e9), np.arange(1, 12) * 1e9),
        (blocks.Line(50, 250, 1e9), np.arange(1, 12) * 1e9),
        (blocks.Line(75, 170, 1e9), np.arange(1, 12) * 1e9),
        (blocks.Line(50, 400, 1e9), np.r_[0:1e9:21j, 2e9:20e9:19j]),
    ],
    ids=["between segments", "half a turn", "wrapped", "a wrapped echo", "a coarse segment"],
)
def test_a_gap_that_hides_the_answer_is_told(model, known):
    middle = midpoints(known)[len(known) // 2 - 1 if model is RESONATOR else -4]
    with pytest.warns(SfgWarning, match="too few samples"):
        model.at(known).at(middle)


@pytest.mark.parametrize("level", [1e-4, 3e-3])
def test_trace_noise_is_no_cause_for_alarm(level):
    rng, known = np.random.default_rng(2), np.linspace(1e9, 2e9, 10_001)
    s = level * noise_like(rng, len(known), 2, 2)
    found = sfg.Network(known, s).at(midpoints(known))
    assert abs(found.s).max() < 1.5 * abs(s).max()


@pytest.mark.parametrize("path", sorted(set(SAMPLES.iterdir()) - {SAMPLES / "README.md"}))
def test_the_sample_files_raise_no_alarm(path):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*a CSV has no reference")
        network = sfg.read_touchstone(path)
    found = network.at(midpoints(network.f))
    chords = abs(np.diff(network.s, axis=0)).max()
    close(found.s, midpoints(network.s), chords / 2)
