"""`check_causal` on synthetic responses, which are causal or not by their closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.helpers import SAMPLES, noise_like, rngs

F = np.linspace(0.1e9, 10e9, 100)  # a period of 10 ns
SWEEPS = {
    "linear": F,
    "from 0 Hz": np.linspace(0, 10e9, 51),
    "logarithmic": np.geomspace(1e7, 10e9, 90),
    "segmented": np.r_[np.arange(1, 20) * 5e7, np.arange(10, 101) * 1e8],
}


def delayed(f, delay):
    return np.exp(-2j * np.pi * f * delay)


def resonance(f, q, f0=7e9):
    x = f / f0
    return (1j * x / q) / (1 + 1j * x / q - x**2)


def check(f, values, **options):
    return sfg.check_causal(sfg.Network(f, values), **options)


@pytest.mark.parametrize("f", SWEEPS.values(), ids=SWEEPS)
def test_a_response_passes_and_its_reverse_in_time_fails(f):
    for values in (delayed(f, 3e-10), resonance(f, 3), 30 * delayed(f, 2e-10) / (1 + 1j * f / 2e9)):
        verdict = check(f, values)
        assert verdict.worst < 0.005 and not verdict.note
        assert not check(f, values.conj())
    assert check(f, np.ones(len(f))).worst < 0.001


@settings(max_examples=15)
@given(rngs)
def test_any_stable_response_with_noise_passes(rng):
    poles = -rng.uniform(0.4e9, 5e9, 4) + 1j * rng.uniform(0, 20e9, 4)
    residues = noise_like(rng, 4) * poles.real / 4
    s = 1j * F[:, None]
    rational = (residues / (s - poles) + residues.conj() / (s - poles.conj())).sum(axis=1)
    noise = 0.003 * noise_like(rng, len(F))
    assert check(F, rational * delayed(F, rng.uniform(0, 1e-9)) + noise)


def test_the_verdict_names_the_entry():
    s = np.zeros((len(F), 3, 3), complex)
    s[:, 0, 2], s[:, 2, 0] = delayed(F, 1e-10), delayed(F, -1e-10)
    verdict = check(F, s)
    assert (bool(verdict), verdict.check, verdict.ports) == (False, "causal", (3, 1))
    assert "not causal: S31 is" in str(verdict)
    assert "leads by about 100 ps" in verdict.note


def test_the_missing_sample_at_0_hz_raises_no_doubt():
    verdict = check(F, delayed(F, 2.7e-9))  # 97° a step
    assert verdict and not verdict.note


def test_loss_needs_its_phase():
    assert check(F, np.exp(-np.sqrt(2j * F / 5e9)))
    assert not check(F, np.exp(-np.sqrt(F / 5e9)))


def test_a_step_between_segments_is_found_where_it_is():
    verdict = check(F, delayed(F, 2e-10) * np.where(F > 4.05e9, 0.8, 1))
    assert not verdict
    assert abs(verdict.frequency - 4.05e9) < 0.2e9


def test_too_much_deembedding():
    fixture = blocks.Capacitor("2 pF", shunt=True).at(F)
    assert sfg.check_causal(fixture.deembed(fixture))
    assert not sfg.check_causal(fixture.deembed(fixture, fixture))


def test_a_small_lead_shows_in_a_long_sweep_beside_a_long_echo():
    f = np.linspace(1e6, 10e9, 10000)
    echo = 0.3 * delayed(f, 40e-9)
    assert check(f, 0.7 + echo).worst < 0.005
    assert not check(f, 0.7 * delayed(f, -5e-11) + echo)


def test_the_references_do_not_count():
    part = blocks.Line(75, 60, "1 GHz").at(F)
    odd = np.column_stack([30 - 40j + 0 * F, 50 + 30 * np.cos(F / 1e9)])
    for s_def in ("power", "pseudo", "traveling"):
        against_odd = part.renormalize(odd, s_def)
        assert sfg.check_causal(against_odd)
    assert not check(F, against_odd.s)


def test_blocks_and_files():
    assert sfg.check_causal(blocks.Inductor("2 nH"), F)
    fet = sfg.read_touchstone(SAMPLES / "low_noise_fet.s2p")
    assert sfg.check_causal(fet.to_skrf())
    assert not check(fet.f, fet.s.conj())


LOG, SEGMENTED = np.geomspace(1e7, 10e9, 120), np.r_[np.arange(1, 60) * 1e7, F[5:]]
FINE = np.linspace(0, 10e9, 401)
BANDS = np.r_[np.linspace(1e9, 2e9, 21), np.linspace(8e9, 10e9, 41)]
NARROW = np.linspace(9.9e9, 10e9, 21)


@pytest.mark.parametrize(
    ("f", "values", "words"),
    [
        (F[:1], [0.5j], "takes 8 frequencies"),
        (F[:7], delayed(F[:7], -1e-9), "takes 8 frequencies"),
        (F, delayed(F, 5.5e-9), "too coarse"),
        (FINE, resonance(FINE, 1e5), "too coarse, or the data too noisy, .* near 7 GHz"),
        (LOG, delayed(LOG, 9e-9), "too coarse"),
        (SEGMENTED, 0.5 + 0.2 * delayed(SEGMENTED, 9e-9), "too coarse"),
        (F, 0.05 * noise_like(np.random.default_rng(1), 100), "too noisy"),
        (NARROW, delayed(NARROW, -1e-10), "too narrow .* 4 ns"),
        (F[69:], delayed(F[69:], -5e-11), "too narrow"),
        (BANDS, delayed(BANDS, -5e-11), "too uneven"),
    ],
)
def test_data_that_cannot_tell_says_so(f, values, words):
    with pytest.warns(SfgWarning, match=words):
        verdict = check(f, values)
    assert verdict and verdict.note


def test_a_narrow_band_can_still_tell():
    assert not check(F[69:], delayed(F[69:], 5e-10)).note
    assert not check(NARROW, resonance(NARROW, 300, 9.95e9).conj())


def test_a_gap_between_bands_is_no_fault():
    with pytest.warns(SfgWarning, match="too uneven"):
        assert check(BANDS, delayed(BANDS, 4e-9)).worst < 0.005
    assert not check(BANDS, delayed(BANDS, -1e-9))


def test_a_wrapped_delay_fails_with_both_readings():
    with pytest.warns(SfgWarning, match="leads by about 2 ns, unless .* delay of 8 ns"):
        assert not check(F, delayed(F, 8e-9))


def test_the_tolerance():
    slight = 0.01 * delayed(F, -5e-10)
    assert check(F, slight) and not check(F, slight, tol="0.5 %")
    exact = check(F, delayed(F, 1e-10), tol=0)
    assert exact and exact.tol == 0.001
    with pytest.raises(SfgError, match="tol"):
        check(F, slight, tol=-1)


def test_a_wrapped_delay_shows_in_its_phase_at_0_hz():
    f = F - 0.08e9
    with pytest.warns(SfgWarning, match="leads by about 500 ps"):
        assert str(check(f, delayed(f, 9.5e-9))).startswith("cannot tell")
    assert str(check(f, delayed(f, -0.5e-9))).startswith("not causal")


def test_a_flat_model_needs_no_frequencies():
    assert sfg.check_causal(sfg.cascade(blocks.Amplifier(20), blocks.Attenuator(3))).worst == 0
    shifted = sfg.check_causal(blocks.PhaseShifter(30))
    assert not shifted and shifted.worst == pytest.approx(0.5)
    with pytest.raises(SfgError, match="give the frequencies"):
        sfg.check_causal(blocks.Inductor("1 nH"))
    for one_point in (sfg.cascade(sfg.Network(0, 0.5)), sfg.Network(0, 0.5)):
        with pytest.warns(SfgWarning, match="takes 8 frequencies"):
            sfg.check_causal(one_point)


@pytest.mark.parametrize("extra", [[0, 1], [0, 1e-300], [1e-9], F + 1e3], ids=range(4))
def test_near_repeats_of_a_frequency_do_no_harm(extra):
    f = np.union1d(F, extra)
    assert check(f, delayed(f, 2e-10)).worst < 0.005
    assert not check(f, delayed(f, -2e-10))


@pytest.mark.parametrize("spacing", [np.linspace, np.geomspace])
def test_a_files_rounding_of_the_sweep_is_undone(spacing):
    f = spacing(0.4e9, 8.5e9, 132)
    rounded = f.round(-4)
    values = delayed(f, -1e-10)
    assert check(rounded, values).worst == pytest.approx(check(f, values).worst, rel=1e-6)


def test_data_with_no_form_against_constant_references():
    z0 = np.where(F < 2e9, 50, 75)[:, None]
    with pytest.warns(SfgWarning, match="oscillates"):
        assert sfg.check_causal(sfg.Network(F, 5, z0))  # it is -75 Ω below 2 GHz
