"""The intervals that the search leaves out, against the loop gains and the K that they hold."""

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import blocks
from sfg.analysis.stability import clearance
from sfg.analysis.stability.bound import GainBound
from sfg.analysis.stability.scope import scope_of
from sfg.analysis.stability.sources import take_apart
from sfg.circuit.adapt import sweep_of
from tests.analysis import nodal_circuits as nodal
from tests.helpers import close, noise_like, rngs, wired

SWEEP = np.geomspace(1e8, 4e10, 21)
FET = {"cgs": 3e-13, "cgd": 3e-14, "cds": 8e-14, "ri": 3, "rds": 200, "rg": 1, "rs": 1}


def bound_of(circuit):
    scope = scope_of(sweep_of(circuit, SWEEP))
    return scope.feedback, GainBound(scope.feedback, scope.f)


def largest_crossings(feedback, f):
    """In each short interval, the largest loop gain that crosses the positive real axis."""
    gains = feedback.loci(f).gains
    start = gains[:-1]
    nearest = abs(start[:, :, None] - gains[1:, None, :]).argmin(axis=2)
    end = np.take_along_axis(gains[1:], nearest, axis=1)
    crosses = (start.imag * end.imag < 0) & (abs(end - start) < 0.2 * abs(start))
    return np.where(crosses, np.minimum(start.real, end.real), 0).max(axis=1)


def assert_no_crossing_is_left_out(circuit):
    feedback, bound = bound_of(circuit)
    f = np.union1d(np.linspace(1e8, 3e11, 1500), bound.f[(bound.f > 1e8) & (bound.f < 3e11)])
    crossings = largest_crossings(feedback, f)
    for gain in np.geomspace(0.1, 1e4, 11):
        assert (crossings[bound.quiet(f, gain)] * gain < 1).all()


@pytest.mark.parametrize("seed", range(8))
def test_no_crossing_is_left_out_of_a_random_circuit(seed):
    parts = nodal.with_delays(nodal.random_parts(seed), seed)
    parts.append(nodal.Part("Line", (1, 99), {"z0": 70, "degrees": 50, "f0": 1e10}))
    assert_no_crossing_is_left_out(nodal.as_circuit(parts))


@pytest.mark.parametrize("tau", [0, 2e-11])
@pytest.mark.parametrize("pad_db", [0, 6])
def test_no_crossing_is_left_out_of_a_chain(pad_db, tau):
    fet, pad = blocks.Phemt(gm=0.06, tau=tau, **FET), blocks.Attenuator(pad_db)
    stages = [(fet, blocks.Line(z0, 70, 1e10, loss_db=0.1), pad) for z0 in (50, 35, 80)]
    assert_no_crossing_is_left_out(sfg.cascade(*sum(stages, ())))


def test_large_loop_gains_are_left_out_where_they_cannot_be_real():
    stage = [blocks.Phemt(gm=0.06, **FET), blocks.Line(50, 70, 1e10), blocks.Attenuator(10)]
    feedback, bound = bound_of(sfg.cascade(*stage * 4))
    f = np.geomspace(1e11, 1e12, 20)
    assert (abs(feedback.loci(f).gains).max(axis=1) > 1e-3).all()
    assert bound.quiet(f, 1e4).all()


def test_unconditional_stability_is_no_help_in_a_ring():
    """One way, and matched, it suits any two loads that do not see each other."""
    parts = {"amp": blocks.Amplifier(6), "cable": blocks.Line(length=0.1, loss_db=3)}
    _, in_a_chain = bound_of(sfg.cascade(parts["cable"], parts["amp"], parts["cable"]))
    _, in_a_ring = bound_of(wired(parts, ["amp.2 cable.1", "cable.2 amp.1"]))
    assert in_a_chain.quiet(SWEEP, 1).all()
    assert not in_a_ring.quiet(SWEEP, 1).any()


def test_a_large_loop_gain_with_a_fixed_phase_gets_no_verdict():
    """It is real at no frequency, and yet no real circuit has it at DC."""
    parts = [blocks.Impedance(-200 + 100j), blocks.Line(50, 40, 1e9), blocks.Attenuator(20)]
    found = sfg.loop_stability(sfg.cascade(*parts, blocks.Capacitor(1e-12)), SWEEP)
    assert found.stable is None


def test_an_own_loop_gain_that_crosses_between_two_points_is_not_clear():
    own = np.array([[0.5 + 0.2j], [0.5 + 0.1j], [0.5 - 0.1j], [0.5 - 0.2j]])
    assert clearance.steps_clear(own, 4).tolist() == [True, False, True]
    assert clearance.steps_clear(own, 1).all()


@given(rngs)
def test_a_return_ratio_with_a_real_eigenvalue_is_not_clear(rng):
    size, gain = rng.integers(1, 6), 10 ** rng.uniform(-1, 3)
    values = np.append(rng.uniform(1, 3), noise_like(rng, size - 1)) / gain
    vectors = np.eye(size) + 10 ** rng.uniform(-3, 0) * noise_like(rng, size, size)
    ratio = vectors * values @ np.linalg.inv(vectors)
    own = ratio.diagonal() + 0.01 * noise_like(rng, size) / gain
    spread = abs(ratio - np.diag(own))
    assert not clearance.stays_near_own(np.array([own, own]), np.array([spread, spread]), gain)


@settings(max_examples=10)
@given(rngs)
def test_a_bridge_that_suits_any_loads_has_a_k_above_one_at_every_lesser_gain(rng):
    values, gain = nodal.transistor(rng, 1, 2).values, 10 ** rng.uniform(0, 1.5)
    values |= {"cgd": 3e-14, "ri": 3, "rds": 200}
    fet, f = blocks.Phemt(**values), np.geomspace(1e9, 1e12, 200)
    suits = clearance.suits_any_loads(take_apart(fet, f, None, None), gain, is_bridge=True)
    for share in np.linspace(0.01, 1, 8):
        s = blocks.Phemt(**values | {"gm": share * gain * values["gm"]}).at(f[:-1]).s[suits]
        (s11, s12), (s21, s22) = abs(s).transpose(1, 2, 0)
        assert (1 - s11**2 - s22**2 + abs(np.linalg.det(s)) ** 2 > 2 * s12 * s21).all()


def test_a_bridge_suits_any_loads_from_about_where_its_k_is_one():
    fet, f = blocks.Phemt(gm=0.08, **FET), np.geomspace(1e9, 1e12, 400)
    suits = clearance.suits_any_loads(take_apart(fet, f, None, None), 1, is_bridge=True)
    s = fet.at(f).s
    (s11, s12), (s21, s22) = abs(s).transpose(1, 2, 0)
    k = (1 - s11**2 - s22**2 + abs(np.linalg.det(s)) ** 2) / (2 * s12 * s21)
    close(k[suits.argmax()], 1, 0.05)
