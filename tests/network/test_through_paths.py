"""A wrong port order gets a warning, and the right one gets none, on channels of every kind."""

from dataclasses import dataclass

import numpy as np
import pytest
import sympy
from hypothesis import given

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.channels import (
    CROSSED,
    HALVES,
    ODD_TO_EVEN,
    SWEEP,
    from_modes,
    line,
    pair,
    side_by_side,
)
from tests.helpers import SAMPLES, noise_like, rngs

FROM_DC = np.linspace(0, 20e9, 501)
OPEN = np.eye(2)
CABLE, COIL = blocks.Line(length=0.1), blocks.Inductor(2e-9, shunt=True)
COUPLER = {"inputs": (1, 4), "outputs": (2, 3)}


def chained(*parts, f=SWEEP):
    return sfg.cascade(*parts).solve(f).s


def coupled_by_capacitors(f):
    lossy = line(f, 50, 1e-9, 10)
    even, odd = (
        chained(
            blocks.Capacitor(1e-10), sfg.Network(f, line(f, z, 1e-10)), sfg.Network(f, lossy), f=f
        )
        for z in (60, 42)
    )
    return from_modes(f, even, odd)


def band_pass(f0=5e9, q=30):
    """A parallel resonator to ground, of loaded Q ``q``."""
    omega = 2 * np.pi * f0
    coil, cap = (
        blocks.Inductor(25 / q / omega, shunt=True),
        blocks.Capacitor(q / 25 / omega, shunt=True),
    )
    return sfg.cascade(coil, cap)


def transformer(loss_db):
    """At low frequencies each winding is a short across its pair."""
    coil = blocks.Inductor(20e-9, shunt=True)
    return from_modes(SWEEP, OPEN, chained(coil, blocks.Attenuator(loss_db), coil))


def amplifier(gain):
    """Differential only, with a floating 100 Ω at each side."""
    return from_modes(SWEEP, OPEN, np.array([[0, 0.001], [gain, 0]]) * np.ones((len(SWEEP), 1, 1)))


# In these, no single wire is a through path, so the data cannot show crossed lines.
BALANCED = {
    "transformer": lambda: transformer(0),
    "lossy transformer": lambda: transformer(12),
    "differential amplifier": lambda: amplifier(10),
}
WIRES = {
    "stripline": pair,
    "very lossy": lambda: pair(db_at_10_ghz=40, delay=4e-9),
    "long microstrip": lambda: pair(skew=0.08, db_at_10_ghz=1),
    "strongly coupled": lambda: pair(z_even=100, z_odd=25, delay=1e-10, db_at_10_ghz=0),
    "strongly coupled and lossy": lambda: pair(z_even=100, z_odd=25, db_at_10_ghz=20),
    "AC-coupled": lambda: coupled_by_capacitors(FROM_DC),
    "common-mode choke": lambda: from_modes(
        SWEEP, chained(blocks.Inductor(1e-7)), line(SWEEP, 50, 1e-10)
    ),
    "filters": lambda: side_by_side(band_pass(), band_pass()).solve(SWEEP),
    "amplifiers": lambda: side_by_side(blocks.Amplifier(20), blocks.Amplifier(17)).solve(SWEEP),
    "pads": lambda: side_by_side(blocks.Attenuator(30), blocks.Attenuator(30)).solve(SWEEP),
    "one frequency": lambda: pair(np.array([5e9])),
}
DOUBTFUL = {
    "only the lossy top of the band": lambda: pair(db_at_10_ghz=20).crop(20e9, 40e9),
    "only where far-end crosstalk leads": lambda: pair(skew=0.08, db_at_10_ghz=1).crop(6e9, 40e9),
    "3 dB coupler": lambda: pair(SWEEP[99:150], 125, 20, 5e-11, 0, 0),
    "low-pass across the pair": lambda: from_modes(
        SWEEP, line(SWEEP, 50, 0), chained(blocks.Capacitor(1e-10, shunt=True))
    ),
    "high-pass across the pair": lambda: from_modes(
        SWEEP,
        chained(CABLE, blocks.Capacitor(1e-12), CABLE),
        chained(CABLE, COIL, blocks.Capacitor(1e-12), COIL, CABLE),
    ),
    "band-pass across the pair": lambda: from_modes(SWEEP, OPEN, chained(band_pass())),
    "attenuating amplifier": lambda: amplifier(0.2),
    "broken line": lambda: side_by_side(blocks.Line(length=0.1), blocks.Capacitor(1e-18)).solve(
        SWEEP
    ),
    "one line each way": lambda: (
        side_by_side(*[blocks.Amplifier(20)] * 2).solve(1e9).select(1, 2, 4, 3)
    ),
    "nothing": lambda: sfg.Network(SWEEP, np.eye(4)),
}
EVERY = WIRES | BALANCED | DOUBTFUL


def measured(network):
    noise = 1e-4 * noise_like(np.random.default_rng(0), *network.s.shape)
    return sfg.Network(network.f, network.s + noise)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", EVERY)
def test_the_right_order_gets_no_warning(kind):
    ideal = EVERY[kind]()
    for channel in (ideal, measured(ideal)):
        assert sfg.cascade(channel, **ODD_TO_EVEN).nports == 4
        assert sfg.cascade(channel.select(1, 3, 2, 4), **HALVES).nports == 4


# A choke is a transformer on its side, so either order fits it.
@pytest.mark.parametrize("kind", sorted({*WIRES, "differential amplifier"} - {"common-mode choke"}))
def test_wrong_sides(kind):
    channel = measured(EVERY[kind]())
    with pytest.warns(SfgWarning, match=r"looks like inputs=\(1, 3\), outputs=\(2, 4\)\. "):
        sfg.cascade(channel, **HALVES)
    with pytest.warns(SfgWarning, match=r"looks like inputs=\(1, 2\), outputs=\(3, 4\)\. "):
        sfg.cascade(channel.select(1, 3, 2, 4), **ODD_TO_EVEN)


@pytest.mark.parametrize("kind", WIRES)
def test_crossed_lines(kind):
    with pytest.warns(SfgWarning, match="swaps a pair's polarity"):
        sfg.cascade(measured(WIRES[kind]()), **CROSSED)


@pytest.mark.parametrize("kind", WIRES | BALANCED)
def test_the_error_without_an_order_offers_the_right_one(kind):
    with pytest.raises(SfgError, match=r"4 ports.*inputs=\(1, 3\), outputs=\(2, 4\)"):
        sfg.cascade(measured(EVERY[kind]()))


def test_data_that_shows_no_order_gets_no_suggestion():
    array = sfg.read_touchstone(SAMPLES / "dipole_array.s4p")
    for network in (measured(DOUBTFUL["nothing"]()), array):
        with pytest.raises(SfgError, match="the usual orders are inputs="):
            sfg.cascade(network)


@given(rngs)
def test_any_pair_of_lines_that_is_swept_from_a_low_frequency(rng):
    z, spread = rng.uniform(35, 70), rng.uniform(1.01, 1.7)
    delay, skew, loss = 10 ** rng.uniform(-11, -8.5), rng.uniform(0, 0.1), rng.uniform(0, 30)
    skew = min(skew, (spread - 1) / 2)  # the modes' speeds differ only as far as the lines couple
    channel = measured(pair(SWEEP[::3], z * spread, z / spread, delay, skew, loss))
    sfg.cascade(channel, **ODD_TO_EVEN)
    for wrong in (HALVES, CROSSED):
        with pytest.warns(SfgWarning, match="does not look like the through paths"):
            sfg.cascade(channel, **wrong)


@pytest.mark.parametrize("kind", ["stripline", "long microstrip", "strongly coupled"])
def test_a_line_that_is_taken_from_its_far_end(kind):
    with pytest.warns(SfgWarning, match=r"3 seems to lie beside port 1.*inputs=\(1, 3\)"):
        sfg.cascade(measured(WIRES[kind]()), **COUPLER)


def test_an_amplifier_that_is_taken_backward():
    with pytest.warns(SfgWarning, match=r"gain runs from the outputs.*inputs=\(1, 3\)"):
        sfg.cascade(amplifier(10), inputs=(2, 4), outputs=(1, 3))


def test_one_crossed_pair_among_several():
    bus = side_by_side(pair(), pair(db_at_10_ghz=30)).solve()
    sfg.cascade(bus, inputs=(1, 3, 5, 7), outputs=(2, 4, 6, 8))
    with pytest.warns(SfgWarning, match="from port 5 to 8 .* lines cross"):
        sfg.cascade(bus, inputs=(1, 3, 5, 7), outputs=(2, 4, 8, 6))


def test_the_warning_names_the_block_of_the_other_convention():
    with pytest.warns(SfgWarning, match=r"block 2 \('cable'\).*use select") as caught:
        sfg.cascade(pair(), pair().select(1, 3, 2, 4), names=["board", "cable"], **ODD_TO_EVEN)
    assert len(caught) == 1


def test_a_model_is_surveyed():
    lines = blocks.CoupledLine(60, 42, 90, "3 GHz", odd_degrees=85)
    sfg.cascade(lines, lines, **COUPLER)
    for wrong in (ODD_TO_EVEN, HALVES, {"inputs": (1, 4), "outputs": (3, 2)}):
        with pytest.warns(SfgWarning, match=r"looks like inputs=\(1, 4\), outputs=\(2, 3\)\. "):
            sfg.cascade(lines, lines, **wrong)
    with pytest.raises(SfgError, match=r"looks like inputs=\(1, 4\), outputs=\(2, 3\)$"):
        sfg.cascade(lines)


@pytest.mark.filterwarnings("error")
def test_the_survey_finds_a_narrow_pass_band():
    def across_the_pair(f):
        passed = 1 / (1 + 2000j * (f / 2.437e9 - 2.437e9 / f))
        odd = np.moveaxis(np.array([[passed - 1, passed], [passed, passed - 1]]), 2, 0)
        return from_modes(f, line(f, 50, 0) * abs(passed)[:, None, None], odd).s

    assert sfg.cascade(blocks.Function(across_the_pair, nports=4), **ODD_TO_EVEN).nports == 4
    with pytest.warns(SfgWarning, match="lines cross"):
        sfg.cascade(side_by_side(band_pass(2.437e9, 2000), band_pass(2.437e9, 2000)), **CROSSED)


def test_models_that_cannot_be_surveyed_are_joined_as_stated():
    @dataclass(frozen=True)
    class InBandOnly(sfg.Block):
        nports = 4

        def scattering(self, f):
            if f.min() < 1e9:
                raise ValueError("out of band")
            return pair(f).s

    assert sfg.cascade(InBandOnly(), **ODD_TO_EVEN).solve(2e9).nports == 4
    symbolic = blocks.DirectionalCoupler(sympy.Symbol("c"))
    assert sfg.cascade(symbolic, symbolic, **COUPLER).nports == 4


@pytest.mark.filterwarnings("error")
def test_couplers_and_modes_in_their_own_order():
    for coupler in (blocks.QuadratureHybrid(), blocks.BranchLineCoupler("2 GHz")):
        assert sfg.cascade(coupler, coupler, **COUPLER).nports == 4
    skewed = side_by_side(blocks.Line(length=0.1), blocks.Line(length=0.11)).solve(SWEEP)
    for channel in (skewed, transformer(1), WIRES["common-mode choke"]()):
        mixed = channel.mixed_mode((1, 3), (2, 4))
        assert sfg.cascade(mixed, mixed, **ODD_TO_EVEN).nports == 4


def test_a_pair_made_of_opposite_ends_of_two_lines_is_warned_of():
    lines = sfg.blocks.CoupledLine(65, 42.5, 360, "1 GHz").at(np.arange(1, 201) * 1e7)
    assert lines.mixed_mode((1, 4), (2, 3)).modes[0] == "D1,4"
    with pytest.warns(sfg.SfgWarning, match="ports 1 and 3 lie at opposite ends"):
        lines.mixed_mode((1, 3), (2, 4))
