"""Circuits of the library's models, against nodal equations and closed forms."""

from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.polynomial import Polynomial

import sfg
from sfg import antennas, blocks
from sfg.analysis.stability.bound import GainBound
from sfg.analysis.stability.scope import scope_of
from sfg.analysis.stability.sources import take_apart
from sfg.circuit.adapt import sweep_of
from tests.analysis import nodal_circuits as nodal
from tests.analysis.cable_rings import CableRing, ring
from tests.helpers import close, near, rngs, wired

WIDE = np.geomspace(1e7, 1e11, 101)
FET = {"gm": 0.08, "cgs": 3e-13, "cgd": 3e-14, "cds": 8e-14, "ri": 3, "rds": 200}


@pytest.mark.parametrize("seed", range(40))
def test_lumped_circuits_against_their_nodal_equations(seed):
    parts = nodal.random_parts(seed)
    found = sfg.loop_stability(nodal.as_circuit(parts), nodal.random_sweep(seed))
    poles = nodal.growing(parts)
    assert (found.stable, found.poles) == (poles == 0, poles)
    assert nodal.is_margin(parts, found.margin_db, steps=4)


@pytest.mark.parametrize("seed", range(12))
def test_rings_with_cables_against_their_closed_form(seed):
    loop = CableRing.random(seed)
    poles, margin_db = loop.truth()
    found = sfg.loop_stability(loop.circuit(), nodal.random_sweep(seed))
    assert (found.stable, found.poles) == (poles == 0, poles)
    close(found.margin_db, margin_db, 0.03)


@settings(max_examples=8)
@given(rngs)
def test_no_loop_gain_passes_its_bound(rng):
    seed = rng.integers(2**32)
    circuit = nodal.as_circuit(nodal.with_delays(nodal.random_parts(seed), seed))
    scope = scope_of(sweep_of(circuit, WIDE))
    f = np.geomspace(1e7, 1e12, 500)
    largest = abs(scope.feedback.loci(f).gains).max(axis=1)
    assert (largest[:-1] <= GainBound(scope.feedback, scope.f).reach(f) * 1.001 + 1e-12).all()


@given(rngs)
def test_a_model_is_the_sum_of_its_sources(rng):
    k, r, x = rng.uniform(0.2, 3), rng.uniform(5, 300), rng.uniform(-80, 80)
    fet = nodal.transistor(rng, 1, 2).values | {"tau": 1e-12}
    models = [
        lambda k: blocks.Phemt(**fet | {"gm": k * fet["gm"]}),
        lambda k: blocks.Amplifier(9 + 20 * np.log10(k), None, 10, 14, 30, degrees=x),
        lambda k: blocks.NegativeResistance(r / k, 1e-12),
        lambda k: blocks.ReflexKlystron(600, k * 1e-2, 100, 1e-3),
        lambda k: blocks.Impedance(-k * r + 1j * x),
        lambda k: blocks.Impedance(1 / (-k / r + 1j * x / 1e4), shunt=True),
        lambda k: blocks.Load(z=-k * r if r < 50 else -r / k),
    ]
    for model in models:
        sources = take_apart(model(1), WIDE, model(1).at(WIDE).s, None)
        close(sources.scattering(k), model(k).at(WIDE).s, 1e-8)


def test_a_diode_that_is_unstable_by_itself():
    diode = blocks.NegativeResistance(25, capacitance=1e-12)
    found = sfg.loop_stability(sfg.cascade(blocks.Inductor(1e-9), diode), WIDE)
    assert (found.stable, found.poles, found.frequency) == (False, 1, 0)
    close(found.margin_db, 20 * np.log10(25 / 50), 1e-6)
    assert sfg.loop_stability(sfg.cascade(blocks.Resistor(10, shunt=True), diode), WIDE)


def test_a_transistor_that_oscillates_between_matched_loads():
    values = {"gm": 0.3, "cgs": 2e-13, "cds": 4e-13, "ls": 2e-9, "lg": 1e-9, "ld": 1e-9}
    parts = [nodal.Part("Phemt", (1, 2), values), *(nodal.Part("port", (k,), {}) for k in (1, 2))]
    found = sfg.loop_stability(blocks.Phemt(**values), WIDE)
    assert found.poles == nodal.growing(parts) == 2
    assert nodal.is_margin(parts, found.margin_db, within=0.01)
    assert found.blocks == ("phemt",)


@pytest.mark.parametrize("share", [0.5, 2])
def test_a_klystron_starts_at_its_threshold_current(share):
    cavity = blocks.Cavity("22.86 mm", "10.16 mm", "25 mm", coupling=1, z0=20e3)
    threshold = 2 / 20e3 * 600 * 2 / (3.5 * np.pi)
    repeller = blocks.ReflexKlystron(600, 1e-3, 100, 1e-3).repeller_for(cavity.f0, 2)
    tube = blocks.ReflexKlystron(600, share * threshold, repeller, 1e-3)
    found = sfg.loop_stability(wired({"c": cavity, "beam": tube}, [], ["c.1 beam.1"]), [8e9, 1e10])
    assert found.poles == 2 * (share > 1)
    close(found.margin_db, -20 * np.log10(share), 0.01)
    near(found.frequency, cavity.f0, 1e-6)


def test_a_reflection_near_one_is_no_margin():
    fet = blocks.Phemt(**FET, rg=1, rs=1)
    found = sfg.loop_stability(sfg.cascade(blocks.Capacitor(10e-12), fet), WIDE)
    assert (found.stable, found.poles, found.margin_db) == (True, 0, np.inf)


def chain_polynomial(gain_db, picofarads=10, shunt=Fraction(1, 100), rs=0):
    """That of ten stages of a DC block, a shunt and a transistor; s is in units of 10¹⁰ rad/s."""
    s = Polynomial([Fraction(0), Fraction(1)])
    cgs, cgd, cds, block = (Fraction(n, 10_000) for n in (30, 3, 8, 100 * picofarads))
    gm = Fraction(round(80 * 10 ** (gain_db / 20)), 1000)
    gate = 1 + s * 3 * cgs
    # Each admittance is multiplied by ``gate``, which keeps it a polynomial.
    feedback, output = s * cgd, s * cds + Fraction(1, 200)
    y11, y22 = s * cgs + feedback * gate, (output + feedback) * gate
    determinant = y11 * (output + feedback) + feedback * (gm - feedback * gate)
    a, d = y22 + rs * determinant, y11 + rs * determinant
    b = gate + rs * (s * cgs + gm + output * gate)
    voltage, current = 50 * s**0, s**0
    for _ in range(10):
        voltage, current = a * voltage + b * current, determinant * voltage + d * current
        current = current + shunt * voltage
        voltage, current = voltage * s * block + current, current * s * block
    return voltage + 50 * current


def test_a_long_chain_has_no_margin_from_rounding():
    """Its gain forward and its leak back are hundreds of decibels apart."""
    stage = [blocks.Capacitor(1e-11), blocks.Resistor(100, shunt=True), blocks.Phemt(**FET)]
    assert sfg.loop_stability(sfg.cascade(*stage * 10), WIDE).margin_db > 60
    assert all(is_hurwitz(chain_polynomial(db).coef) for db in (35, 58))


def test_dc_blocks_between_open_gates_make_no_margin():
    """Toward DC nine loop gains all but coincide, so the least rounding can scatter them."""
    stage = [blocks.Capacitor(1e-10), blocks.Phemt(**FET, rs=1)]
    assert sfg.loop_stability(sfg.cascade(*stage * 10), WIDE).margin_db == np.inf
    assert all(is_hurwitz(chain_polynomial(db, 100, shunt=0, rs=1).coef) for db in (40, 79))


def is_hurwitz(coefficients):
    """Routh's test that no root lies to the right of the axis."""
    upper, lower = list(coefficients[::-2]), list(coefficients[-2::-2])
    while any(lower):
        if upper[0] * lower[0] <= 0:
            return False
        ratio, padded = upper[0] / lower[0], [*lower[1:], 0]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], padded, strict=False)]
    return True


def test_an_oscillation_between_the_points_of_a_sweep():
    """Newton's method puts a pole at s/2π = 1.05e5 + 1.3015e9j."""
    x, w = 234.75, 2 * np.pi * 1.3021e9
    parts = blocks.Amplifier(0.1092), blocks.Line(length=5.5285)
    found = sfg.loop_stability(ring(*parts, blocks.Inductor(x / w), blocks.Capacitor(1 / x / w)), 1)
    assert found.poles == 2
    near(found.frequency, 1.3015e9, 1e-4)


def test_a_flat_gain_round_a_cable():
    def verdict(gain_db):
        return sfg.loop_stability(ring(blocks.Amplifier(gain_db), blocks.Line(length=1)), 1e9)

    below, above = verdict(-2), verdict(2)
    assert (below.stable, below.poles, above.stable, above.poles) == (True, 0, False, None)
    close([below.margin_db, above.margin_db], [2, -2], 0.02)


@pytest.mark.parametrize(
    "line",
    [
        blocks.Coax(0.9e-3, 2.95e-3, 8, 2.1, 2e-4, 5.8e7),
        blocks.Waveguide(0.2, 0.1, 20),
        antennas.Link(30),
    ],
    ids=["coax", "waveguide", "link"],
)
def test_each_kind_of_delay_is_followed(line):
    parts = line, blocks.Resonator(1e9, 2e4, 500, 500)
    f = np.linspace(0.97e9, 1.03e9, 301 if isinstance(line, antennas.Link) else 3001)
    passage = sfg.cascade(*parts).solve(f).s[:, 1, 0]
    real = np.flatnonzero((passage.imag[1:] * passage.imag[:-1] < 0) & (passage.real[1:] > 0))
    gain_db = 0.5 - sfg.db20(passage[real]).max()
    found = sfg.loop_stability(ring(blocks.Amplifier(gain_db), *parts), [0.8e9, 1.3e9])
    assert found.poles == 2 * (sfg.db20(passage[real]) + gain_db > 0).sum()
    close(found.margin_db, -0.5, 0.05)


@pytest.mark.parametrize(
    ("circuit", "reason"),
    [
        (ring(blocks.Amplifier(3), blocks.Attenuator(1)), "the least delay"),
        (ring(blocks.Amplifier(3, degrees=40), blocks.Attenuator(1)), "no real circuit"),
        (ring(blocks.Amplifier(0), blocks.Inductor(1e-9)), "exactly 1"),
        (sfg.cascade(blocks.NegativeResistance(50, 1e-12)), "exactly 1"),
    ],
)
def test_what_an_ideal_model_cannot_settle(circuit, reason):
    found = sfg.loop_stability(circuit, WIDE)
    assert (found.stable, found.poles) == (None, None)
    assert reason in found.reason


def test_an_undamped_mode_gets_no_verdict():
    parts = {"fet": blocks.Phemt(gm=0.05, cgs=1e-12), "coil": blocks.Inductor(1e-9)}
    tank = wired(parts | {"short": blocks.Load(z=0)}, ["fet.1 coil.1", "coil.2 short.1"], ["fet.2"])
    assert "5.033 GHz neither grows nor decays" in sfg.loop_stability(tank, WIDE).reason


def test_a_margin_far_above_the_sweep_says_so():
    loop = ring(blocks.Amplifier(-3), blocks.Resonator(5e11, 1e4, 1e3, 1e3))
    assert "far above the sweep" in sfg.loop_stability(loop, [1e8, 1e9]).reason
    assert "far above the sweep" not in sfg.loop_stability(loop, [1e8, 1e11]).reason


@pytest.mark.parametrize(
    ("inductance", "capacitance", "resistance", "gain_db"),
    [
        (8, 3.17e-15, 0, 6),
        (7800, 3.02e-15, 35e3, 60),
        (7800, 3.02e-15, 35e3, 45),
    ],
)
def test_a_crystal_in_a_ring(inductance, capacitance, resistance, gain_db):
    parts = {
        "a": blocks.Amplifier(gain_db),
        "l": blocks.Inductor(inductance),
        "c": blocks.Capacitor(capacitance),
        "r": blocks.Resistor(resistance),
        "k": blocks.DirectionalCoupler(20),
    }
    circuit = wired(parts, ["a.2 l.1", "l.2 c.1", "c.2 r.1", "r.2 k.1", "k.2 a.1"], ["k.3", "k.4"])
    is_extreme = inductance / capacitance > 1.6e8**2
    with pytest.warns(sfg.SfgWarning, match="rounding hides") if is_extreme else nullcontext():
        found = sfg.loop_stability(circuit, np.geomspace(1e3, 1e8, 101))
    loop_gain_db = gain_db + sfg.db20(0.99**0.5 * 100 / (100 + resistance))
    assert found.poles == (2 if loop_gain_db > 0 else 0)
    close(found.margin_db, -loop_gain_db, 0.02)
