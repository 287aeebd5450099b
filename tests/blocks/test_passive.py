import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import SfgError, blocks
from tests.helpers import (
    F,
    R,
    close,
    near,
    rngs,
    wired,
)

QUADRATURE = -R * np.array([[0, 1j, 1, 0], [1j, 0, 0, 1], [1, 0, 0, 1j], [0, 1, 1j, 0]])
RING = -1j * R * np.array([[0, 1, 0, -1], [1, 0, 1, 0], [0, 1, 0, 1], [-1, 0, 1, 0]])
WILKINSON = -1j * R * np.array([[0, 1, 1], [1, 0, 0], [1, 0, 0]])
P, Q = 0.99**0.5, 0.1j
COUPLER = np.array([[0, P, 0, Q], [P, 0, Q, 0], [0, Q, 0, P], [Q, 0, P, 0]])
THROUGH = np.array([[0, 1], [1, 0]])
# Each part, its matrix at 1 GHz, and whether it is lossless and reciprocal.
IDEAL = [
    (blocks.HPlaneTee(), [[0.5, -0.5, R], [-0.5, 0.5, R], [R, R, 0]], True, True),
    (blocks.EPlaneTee(), [[0.5, 0.5, R], [0.5, 0.5, -R], [R, -R, 0]], True, True),
    (
        blocks.MagicTee(),
        R * np.array([[0, 0, 1, 1], [0, 0, -1, 1], [1, -1, 0, 0], [1, 1, 0, 0]]),
        True,
        True,
    ),
    (blocks.Junction(4), 0.5 - np.eye(4), True, True),
    (blocks.ResistiveDivider(), (1 - np.eye(3)) / 2, False, True),
    (blocks.Wilkinson(), WILKINSON, False, True),
    (blocks.LineWilkinson(1e9), WILKINSON, False, True),
    (blocks.QuadratureHybrid(), QUADRATURE, True, True),
    (blocks.BranchLineCoupler(1e9), QUADRATURE, True, True),
    (blocks.Hybrid180(), RING, True, True),
    (blocks.RatRace(1e9), RING, True, True),
    (blocks.DirectionalCoupler(20), COUPLER, True, True),
    (blocks.CoupledLineCoupler(20, 1e9), -1j * COUPLER, True, True),
    (blocks.TwoHoleCoupler(20, 1e9), -1j * COUPLER, True, True),
    (blocks.Circulator(5), np.roll(np.eye(5), 1, axis=0), True, False),
    (blocks.Circulator(reverse=True), np.roll(np.eye(3), 1, axis=1), True, False),
    (blocks.Isolator(), [[0, 0], [1, 0]], False, False),
    (blocks.Gyrator(), [[0, -1], [1, 0]], True, False),
    (blocks.PhaseShifter(90), -1j * THROUGH, True, True),
    (blocks.Attenuator(20), 0.1 * THROUGH, False, True),
    (blocks.Line(100, 90, 1e9), [[0.6, -0.8j], [-0.8j, 0.6]], True, True),
    (blocks.Line(length=0.299792458 / 8, er=4, loss_db=20), -0.1j * THROUGH, False, True),
    (blocks.Stub(50, 90, 1e9), -np.eye(2), True, True),
    (blocks.Stub(50, 90, 1e9, "short"), THROUGH, True, True),
    (blocks.QuarterWaveTransformer(50, 200, 1e9), -1j * THROUGH, True, True),
    (blocks.Transformer(2), [[0.6, 0.8], [0.8, -0.6]], True, True),
    (blocks.Load(z=np.inf), [[1]], True, True),
    (blocks.Resonator(1e9, 100, 3), [[0.5]], False, True),
]


@pytest.mark.parametrize(
    ("part", "matrix", "lossless", "reciprocal"), IDEAL, ids=lambda x: type(x).__name__
)
def test_ideal_parts(part, matrix, lossless, reciprocal):
    close(part.at(1e9).s[0], matrix, 1e-12)
    f = np.linspace(0, 4e9, 17)
    assert sfg.check_passive(part, f, tol=1e-10)
    assert bool(sfg.check_lossless(part, f, tol=1e-10)) == lossless
    assert bool(sfg.check_reciprocal(part, f, tol=1e-10)) == reciprocal


SPLIT = ("imbalance_db", "imbalance_degrees")
FIGURES = {
    blocks.HPlaneTee: SPLIT,
    blocks.EPlaneTee: SPLIT,
    **dict.fromkeys(
        [blocks.MagicTee, blocks.QuadratureHybrid, blocks.Hybrid180, blocks.Wilkinson],
        (*SPLIT, "isolation_db"),
    ),
    blocks.DirectionalCoupler: ("coupling_db", "directivity_db"),
    blocks.Circulator: ("isolation_db", "nports"),
    blocks.Isolator: ("isolation_db",),
    blocks.Gyrator: (),
    blocks.ResistiveDivider: (),
}


@pytest.mark.parametrize("kind", FIGURES)
@settings(max_examples=300)
@given(rng=rngs)
def test_a_part_stays_passive_or_refuses(kind, rng):
    drawn = {
        "loss_db": rng.exponential(1),
        "imbalance_db": rng.normal(0, 3),
        "nports": int(rng.integers(3, 7)),
    }
    figures = {
        name: drawn.get(name, rng.uniform(1, 40))
        for name in ("loss_db", "return_loss_db", *FIGURES[kind])
        if rng.random() < 0.7
    }
    try:
        part = kind(**figures)
    except SfgError as error:
        assert "no passive part" in str(error)
    else:
        assert sfg.check_passive(part, tol=1e-9)
        if "return_loss_db" in figures:
            close(
                sfg.return_loss_db(part, port=3 if "PlaneTee" in kind.__name__ else 1),
                figures["return_loss_db"],
                1e-9,
            )


def test_a_data_sheet_is_met():
    hybrid = blocks.QuadratureHybrid(
        loss_db=0.3, return_loss_db=22, isolation_db=20, imbalance_db=0.5, imbalance_degrees=3
    )
    s11, s21, s31, s41 = hybrid.at(1e9).s[0, :, 0]
    close(sfg.db20([s11, s41, s21 / s31, np.hypot(abs(s21), abs(s31))]), [-22, -20, 0.5, -0.3])
    close(np.angle(s21 / s31, deg=True), 93)
    found = sfg.coupler_figures(blocks.DirectionalCoupler(20, 25, loss_db=0.2, return_loss_db=25))
    assert found.ports == (1, 2, 4, 3)
    close([found.coupling_db, found.directivity_db, found.isolation_db], [[20], [25], [45]])
    close(
        sfg.db20(
            blocks.Circulator(loss_db=0.4, isolation_db=22, return_loss_db=20).at(0).s[0, :, 0]
        ),
        [-20, -0.4, -22],
    )


def test_impossible_figures_say_the_least_loss():
    with pytest.raises(SfgError, match=r"at least 0\.458 dB"):
        blocks.Attenuator(0.1, return_loss_db=10)


def test_two_hybrids_and_a_gyrator_make_a_circulator():
    parts = {"a": blocks.MagicTee(), "b": blocks.MagicTee(), "g": blocks.Gyrator()}
    ring = wired(parts, ["a.1 g.1", "g.2 b.1", "a.2 b.2"], ["a.4", "b.4", "a.3", "b.3"])
    close(abs(ring.solve().s[0]), np.roll(np.eye(4), 1, axis=0))


def test_a_loaded_circulator_is_an_isolator():
    loaded = wired(
        {"c": blocks.Circulator(), "load": blocks.Load()}, ["c.3 load.1"], ["c.1", "c.2"]
    )
    close(loaded.solve().s, blocks.Isolator().at(0).s)


def test_coupled_lines_over_frequency():
    turn, c = np.pi / 2 * F / 1.4e9, 10**-0.5
    below = (1 - c**2) ** 0.5 * np.cos(turn) + 1j * np.sin(turn)
    expected = [0 * turn, (1 - c**2) ** 0.5 / below, 0 * turn, 1j * c * np.sin(turn) / below]
    close(blocks.CoupledLineCoupler(10, 1.4e9).at(F).s[:, :, 0].T, expected)


def test_two_weak_holes_lose_their_directivity_away_from_the_centre():
    found = sfg.coupler_figures(blocks.TwoHoleCoupler(60, 1e9), [0.8e9, 1.2e9], ports=(1, 2, 4, 3))
    close(found.directivity_db, -sfg.db20(np.cos(0.4 * np.pi)), 0.05)


@pytest.mark.parametrize("f0", [None, 1e9])
@pytest.mark.parametrize("weights", [(1, 2), (1, 3, 2), (1, 1, 1, 1), (5, 4, 3, 2, 1)])
def test_trees_split_as_weighted_in_phase_and_isolated(f0, weights):
    s = blocks.WilkinsonTree(len(weights), weights, f0).at(1e9).s[0]
    close(s[1:, 0] * abs(s[1, 0]) / s[1, 0], weights / np.linalg.norm(weights))
    close(s[1:, 1:], 0)


W = 2 * np.pi * F


@pytest.mark.parametrize("shunt", [False, True])
@pytest.mark.parametrize(
    ("kind", "arguments", "z"),
    [
        (blocks.Resistor, ["1 kΩ"], 1000 + 0 * W),
        (blocks.Impedance, ["20-15j"], 20 - 15j + 0 * W),
        (blocks.Capacitor, ["2.2pF", 40], (1 / 40 - 1j) / (W * 2.2e-12)),
        (blocks.Capacitor, [1e-12, 40, 1e9], 1 / (40 * W[0] * 1e-12) - 1j / (W * 1e-12)),
        (blocks.Inductor, ["3 nH", 40, 1e9], (W[0] / 40 + 1j * W) * 3e-9),
    ],
)
def test_lumped_elements(shunt, kind, arguments, z):
    part = kind(*arguments, shunt=shunt)
    near(sfg.z_in(part, F, z_load=np.inf if shunt else 0), z)
    assert sfg.check_passive(part, 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: blocks.Capacitor(-1e-12), "capacitance.*negative"),
        (lambda: blocks.Capacitor("2 nH"), "value in F"),
        (lambda: blocks.Resistor(np.nan), "finite"),
        (lambda: blocks.Resistor(5j), "real"),
        (lambda: blocks.Attenuator(-3), "loss_db"),
        (lambda: blocks.Line(50), "give its length"),
        (lambda: blocks.Stub(50, 90, 1e9, "shorted"), "did you mean 'short'"),
        (lambda: blocks.Circulator(2), "nports"),
        (lambda: blocks.Matrix([[1, 2, 3]]), "square"),
        (lambda: blocks.Coax(2e-3, 1e-3, 1), "inner_diameter"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(SfgError, match=message):
        make()
