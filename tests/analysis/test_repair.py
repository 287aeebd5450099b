"""`repair` against a general optimiser, and against the power that the ports take in."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.helpers import SAMPLES, F, close, impedances, noise_like, rngs


def slightly_wrong(rng, ports=3):
    """A lossless, reciprocal part with an error of measurement."""
    unitary = np.linalg.qr(noise_like(rng, len(F), ports, ports)).Q
    return 1.002 * unitary @ unitary.swapaxes(1, 2) + 0.004 * noise_like(rng, *unitary.shape)


@pytest.mark.parametrize("reciprocal", [False, True])
def test_an_optimiser_finds_the_same_matrix(reciprocal):
    s = np.array([[0.3 + 0.2j, 0.75], [0.79 + 0.02j, 0.1 - 0.25j]]) * 0.99

    def matrix(x):
        m = x.view(complex).reshape(2, 2)
        return (m + m.T) / 2 if reciprocal else m

    s *= 1.03 / np.linalg.norm(s, 2)
    best = minimize(
        lambda x: np.linalg.norm(matrix(x) - s) ** 2,
        0.9 * s.ravel().view(float),
        constraints={"type": "ineq", "fun": lambda x: 1 - np.linalg.norm(matrix(x), 2)},
        tol=1e-14,
    )
    fixed = sfg.repair(sfg.Network(1e9, s), passive=True, reciprocal=reciprocal)
    close(fixed.network.s[0], matrix(best.x), 1e-6)
    close(fixed.rms, best.fun**0.5 / 2, 1e-8)
    close(fixed.largest, abs(matrix(best.x) - s).max(), 1e-6)


@settings(max_examples=15)
@given(rngs)
@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_the_result_is_passive_and_reciprocal_in_volts_and_amperes(s_def, rng):
    given = sfg.Network(F, slightly_wrong(rng), impedances(rng, 3)).renormalize(s_def=s_def)
    fixed = sfg.repair(given, passive=True, reciprocal=True).network
    assert fixed.s_def == s_def and (fixed.z0 == given.z0).all()
    z = fixed.parameters("z")
    z /= abs(z).max(axis=(1, 2), keepdims=True)
    close(z, z.swapaxes(1, 2), 1e-9)
    assert np.linalg.eigvalsh(z + z.conj().swapaxes(1, 2)).min() > -1e-9
    assert sfg.check_passive(fixed) and sfg.check_reciprocal(fixed)
    assert sfg.repair(fixed, passive=True, reciprocal=True).network is fixed


def test_only_what_is_asked_for_changes():
    s = slightly_wrong(np.random.default_rng(1))
    s[[0, 3]] *= 0.9
    given = sfg.Network(F, s, 40 + 9j, name="tee", variables={"T": 25}).renormalize(s_def="pseudo")
    fixed = sfg.repair(given, passive=True)
    assert (fixed.network.s == given.s).all(axis=(1, 2)).tolist() == [1, 0, 0, 1, 0]
    assert "3 of 5 frequencies changed" in str(fixed)
    assert not sfg.check_reciprocal(fixed.network)
    assert not sfg.check_passive(sfg.repair(given, reciprocal=True).network)
    assert (fixed.network.name, fixed.network.variables) == ("tee", {"T": 25})
    assert fixed.network.comments[-1].startswith("Made passive by sfg.repair: the largest change")


def test_a_large_change_is_no_error_of_measurement():
    fet = sfg.read_touchstone(SAMPLES / "low_noise_fet.s2p")
    with pytest.warns(SfgWarning, match="in S21 is too large .* may not be passive"):
        assert sfg.repair(fet, passive=True).notes
    with pytest.warns(SfgWarning, match="may not be reciprocal"):
        sfg.repair(blocks.Circulator().at(F), reciprocal=True)
    one_path = np.zeros((len(F), 2, 2))
    one_path[:, 1, 0] = np.linspace(0.01, 0.02, len(F))
    with pytest.warns(SfgWarning, match="look unmeasured"):
        sfg.repair(sfg.Network(F, one_path), reciprocal=True)


def test_noise():
    s = [[0, 0.49], [0.51, 0]]
    for pad in (sfg.Network(F, s), sfg.cascade(sfg.Network(F, s)).solve()):
        close(sfg.noise(sfg.repair(pad, reciprocal=True).network).figure, 4)
    stated = sfg.NoiseParameters(f=F, nf_min_db=9, gamma_opt=0, rn=200)
    noisy = sfg.repair(sfg.Network(F, s, noise=stated), reciprocal=True).network
    close(noisy.noise.nf_min_db, 9)


def test_refusals():
    with pytest.raises(SfgError, match="say what to repair"):
        sfg.repair(sfg.Network(F, 1.01))
    with pytest.raises(SfgError, match="passive must be True or False"):
        sfg.repair(sfg.Network(F, 1.01), passive="no")
    with pytest.raises(SfgError, match=r"block.at\(f\)"):
        sfg.repair(blocks.Attenuator(3), passive=True)


def test_much_gain_is_doubted_though_many_ports_share_it():
    with pytest.warns(SfgWarning, match="a singular value of 2 is too large"):
        close(sfg.repair(sfg.Network(1e9, np.full((32, 32), 2 / 32)), passive=True).largest, 1 / 32)
