"""Circuits with synthetic sampled data, of which only so much can be known."""

import numpy as np
import pytest

import sfg
from sfg import blocks
from tests.analysis import nodal_circuits as nodal
from tests.analysis.cable_rings import ring
from tests.helpers import close, wired

F = np.geomspace(1e8, 1e11, 301)


def sampled_lumped(seed, points):
    parts = nodal.random_parts(seed)
    circuit = nodal.as_circuit(parts, sampled_at=np.geomspace(1e5, 1e12, points))
    return sfg.loop_stability(circuit).poles, nodal.growing(parts)


@pytest.mark.parametrize("points", [36, 281])
def test_sampled_devices_get_the_right_count_or_none(points):
    counts = [sampled_lumped(seed, points) for seed in range(10)]
    assert all(found in (None, true) for found, true in counts)
    assert sum(found is not None for found, _ in counts) >= 3


@pytest.mark.parametrize(("top", "verdict"), [(9.9e9, None), (1.01e10, True)])
def test_stable_needs_a_decade_of_data(top, verdict):
    amplifier = blocks.Amplifier(10).at(np.linspace(1e9, top, 30))
    found = sfg.loop_stability(ring(amplifier, blocks.Attenuator(20)))
    assert found.stable is verdict
    assert ("less than a decade" if verdict is None else "nothing is known beyond") in found.reason
    assert ("fit a model" in found.reason) == (verdict is None)


@pytest.mark.parametrize("gain_db", [8, 13])
def test_the_gain_of_data_is_its_forward_transmission(gain_db):
    amplifier = blocks.Amplifier(gain_db, None, 10, 12, 25)
    rest = blocks.Attenuator(10), blocks.Resonator(2e9, 1e3, 50, 50)
    model = sfg.loop_stability(ring(amplifier, *rest), F)
    data = sfg.loop_stability(ring(amplifier.at(np.geomspace(1e9, 2e10, 30)), *rest))
    assert data.poles == model.poles == 2 * (gain_db > 10)
    close(data.margin_db, model.margin_db, 0.01)


def tank(diode):
    circuit = sfg.Circuit(F)
    circuit.add("diode", diode)
    circuit.add("coil", blocks.Inductor(10e-9, q=200, f0=5e9))
    circuit.terminate("coil.2", z=0)
    circuit.expose("diode.1", "coil.1", z0=1e6)
    return circuit


def test_weakly_active_data_is_not_called_stable():
    diode = blocks.NegativeResistance(6000, capacitance=0.1e-12)
    assert sfg.loop_stability(tank(diode)).poles == 2
    found = sfg.loop_stability(tank(diode.at(F)))
    assert found.stable is None
    assert "'diode' (0.14 dB) may be a measuring error" in found.reason


@pytest.mark.parametrize(("error", "verdict"), [(1.15, None), (1.3, False)])
def test_a_filter_with_a_measuring_error_is_not_called_an_oscillator(error, verdict):
    true = blocks.Resonator(3e9, 1e4, 1e3, 1e3).at(F)
    measured = sfg.Network(F, true.s * (1 + (error - 1) * abs(true.s[:, :1, 1:])))
    found = sfg.loop_stability(ring(measured, blocks.Isolator()))
    assert found.stable is verdict
    assert ("measuring error" in found.reason) == (verdict is None)
    assert sfg.loop_stability(measured).margin_db > 0


def test_data_that_is_unstable_by_itself():
    """Δ encircles nothing, for the diode's own pole is still there."""
    diode = blocks.NegativeResistance(25, capacitance=1e-12).at(F)
    for s in (diode.s, diode.s.round(4)):
        found = sfg.loop_stability(sfg.cascade(blocks.Inductor(1e-10), sfg.Network(F, s)))
        assert found.stable is None
        assert "unstable by itself" in found.reason


def test_a_resonance_between_two_samples():
    cavity = blocks.Resonator(3.1e9, 1e6, 100, 100)
    assert sfg.loop_stability(ring(blocks.Amplifier(3), cavity), F).poles == 2
    found = sfg.loop_stability(ring(blocks.Amplifier(3), cavity.at(F)))
    assert found.stable is None
    assert "too coarse" in found.reason


def test_a_verdict_that_rests_on_one_sample():
    gain = np.where(np.arange(len(F)) == 150, 1.3, 0.8) * np.exp(-1j * np.log(F / F[150]) / 2)
    s = np.zeros((len(F), 2, 2), dtype=complex)
    s[:, 1, 0] = 2 * gain
    found = sfg.loop_stability(ring(sfg.Network(F, s), blocks.Attenuator(6.02)))
    assert found.stable is None
    assert "every other sample" in found.reason


def test_gain_at_the_edge_of_the_data():
    loop = ring(blocks.Amplifier(10, degrees=180).at(F), blocks.Attenuator(3))
    assert "still exceeds 1 at 100 MHz" in sfg.loop_stability(loop).reason


def test_a_floating_gate_whose_mode_lies_below_the_data():
    """Feedback makes its capacitance negative, so its reflection nears 1 from the wrong side."""
    first = {"gm": 0.15, "cgs": 2e-13, "cgd": 3e-14, "cds": 2e-13, "ri": 2, "rds": 150}
    second = {"gm": 0.02, "cgs": 8e-13, "cgd": 2e-14, "rds": 120, "rg": 1.5}
    parts = [
        nodal.Part("port", (1,), {}),
        nodal.Part("Phemt", (1, 2), first),
        nodal.Part("Capacitor", (2, 3), {"capacitance": 3.3e-13}),
        nodal.Part("Phemt", (3, 4), second),
        nodal.Part("Inductor", (4, 1), {"inductance": 4e-9}),
        nodal.Part("Inductor", (4, 0), {"inductance": 1e-6, "q": 125, "f0": 1.5e9}),
    ]
    found = sfg.loop_stability(nodal.as_circuit(parts, np.geomspace(1e5, 1e12, 701)))
    assert nodal.growing(parts) % 2 == 1
    assert found.poles in (None, nodal.growing(parts))


def delayed(forward, backward, seconds):
    def scattering(f):
        turn = np.exp(-2j * np.pi * f * seconds)
        return [[0, backward * turn], [forward * turn, 0]]

    return blocks.Function(scattering)


@pytest.mark.parametrize("seconds", [2e-11, 5e-11, 2e-10, 1e-9])
def test_a_delay_in_a_function_is_no_pole_of_its_own(seconds):
    chain = sfg.cascade(delayed(3, 0, seconds), blocks.Attenuator(3))
    for f in (np.geomspace(1e8, 2e10, 201), np.linspace(1e8, 1e10, 100)):
        assert sfg.loop_stability(chain, f).stable is True


def test_a_cable_given_as_a_function_has_the_margin_of_its_model():
    fet = blocks.Phemt(gm=0.05, cgs=5e-13, cgd=2e-14, cds=1e-13, ri=3, rds=200, tau=1e-12)
    model = sfg.cascade(blocks.Line(50, 108, 1e9), blocks.Attenuator(20 * np.log10(2)))
    found, expected = (
        sfg.loop_stability(sfg.cascade(fet, cable, fet), np.geomspace(1e8, 2e10, 201))
        for cable in (delayed(0.5, 0.5, 3e-10), model)
    )
    assert found.stable is True
    assert abs(found.margin_db - expected.margin_db) < 0.1


@pytest.mark.parametrize(("gain_db", "stable"), [(9, None), (2, True)])
def test_the_solved_network_of_an_oscillator_is_not_called_stable(gain_db, stable):
    parts = [blocks.Amplifier(gain_db), blocks.Resonator(3e9, 30, 1, 1), blocks.Line(50, 1080, 3e9)]
    ring = wired(
        {"path": sfg.cascade(*parts), "tap": blocks.DirectionalCoupler(20)},
        ["path.2 tap.1", "tap.2 path.1"],
        ["tap.3", "tap.4"],
    )
    solved = ring.solve(np.linspace(1e8, 1e10, 2001)).select(2)
    assert sfg.loop_stability(solved).stable is stable
