import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import SfgError, blocks, polar
from tests.helpers import (
    BALANCED,
    SAMPLES,
    F,
    close,
    impedances,
    near,
    noise_like,
    random_network,
    rngs,
)

ROWS = [
    (
        0.355,
        40,
        60,
        (0.477065, 101.167),
        (0.363208, -128.970),
        [10.711563, 10.760525, 13.792249, 12.972524],
    ),
    (
        0.355,
        20 + 15j,
        80 - 30j,
        (0.425977, 99.276),
        (0.314907, -140.972),
        [5.187215, 5.138466, 10.033059, 7.743665],
    ),
    (
        0.385,
        40,
        60,
        (0.477041, 101.173),
        (0.393135, -128.652),
        [10.677767, 10.726456, 13.748171, 13.319832],
    ),
]


def is_polar(value, magnitude, degrees):
    close(abs(value), magnitude, 5e-7)
    close(np.angle(value, deg=True), degrees, 5e-4)


@pytest.mark.parametrize(("s22", "source", "load", "into", "out", "expected"), ROWS)
def test_the_phemt_at_10_ghz(fet, s22, source, load, into, out, expected):
    stage = sfg.Network(1e10, fet.at(1e10).s * [[1, 1], [1, s22 / 0.355]])
    is_polar(sfg.gamma_in(stage, z_load=load), *into)
    is_polar(sfg.gamma_out(stage, z_source=source), *out)
    close(sfg.transducer_gain(stage, z_source=source, z_load=load), expected[0], 5e-7)
    gains = sfg.power_gains(stage, z_source=source, z_load=load)
    close(
        np.ravel([gains.transducer, gains.unilateral, gains.operating, gains.available]),
        expected,
        5e-7,
    )


def test_a_reflection_is_not_an_impedance(fet):
    stage = sfg.Network(1e10, fet.at(1e10).s * [[1, 1], [1, 0.385 / 0.355]])
    close(sfg.transducer_gain(stage, gamma_source=-1 / 9, z_load=60), 10.677767, 5e-7)
    close(sfg.transducer_gain(stage, gamma_source=1 / 9, z_load=60), 10.249081, 5e-7)
    with pytest.raises(SfgError, match="use z_source="):
        sfg.transducer_gain(stage, gamma_source=40)
    with pytest.raises(SfgError, match="not both"):
        sfg.gamma_in(stage, z_load=50, gamma_load=0)


def test_the_phemts_stability_and_match(fet):
    factors, best, match = (
        x(fet, "10 GHz") for x in (sfg.stability, sfg.maximum_gain, sfg.conjugate_match)
    )
    close(np.ravel([factors.k, factors.mu, abs(factors.det)]), [1.315142, 1.203868, 0.072750], 5e-7)
    close(sfg.db10([best.gain[0], best.msg[0]]), [13.2397, 16.6029], 5e-5)
    is_polar(match.gamma_source, 0.673250, -104.243)
    is_polar(match.gamma_load, 0.599071, 123.273)
    s = fet.at(1e10).s[0]
    true = sfg.transducer_gain(fet, 1e10, gamma_source=s[0, 0].conj(), gamma_load=s[1, 1].conj())
    assert best.unilateral_error[0] < true / best.unilateral < best.unilateral_error[1]


def test_no_feedback_and_k_below_1(fet):
    one_way = blocks.Matrix([[0.6j, 0], [4, -0.8]])
    assert sfg.stability(one_way).k == np.inf
    close(sfg.maximum_gain(one_way).gain, 16 / 0.64 / 0.36)
    close(sfg.conjugate_match(one_way).gamma_source, -0.6j)
    close(sfg.maximum_gain(fet, 1e9).gain, 10.729 / 0.021)
    with pytest.raises(SfgError, match="no simultaneous match at 1 GHz"):
        sfg.conjugate_match(fet, 1e9)


@pytest.mark.parametrize(
    ("s", "largest", "figures"),
    [
        ([[0.1 + 0.4j, 0.6 + 0.2j], [0.5 + 0.6j, 0.2 + 0.3j]], 1.064248, [2.1467, 7.6955, 2.40316]),
        (
            [[0.1 + 0.2j, 0.7 + 0.3j], [0.6 + 0.7681146j, 0.2 + 0.6164414j]],
            1.315772,
            [0.2228, 13.0103, 1.57601],
        ),
    ],
)
def test_losses_and_verdicts(s, largest, figures):
    network = sfg.Network(1e9, s)
    close(
        [x(network)[0] for x in (sfg.insertion_loss_db, sfg.return_loss_db, sfg.vswr)],
        figures,
        5e-5,
    )
    close(sfg.check_passive(network).worst, largest - 1, 5e-7)
    assert not any(
        check(network)
        for check in (
            sfg.check_passive,
            sfg.check_lossless,
            sfg.check_reciprocal,
            sfg.check_matched,
        )
    )


def test_unit_columns_are_not_enough_for_lossless():
    verdict = sfg.check_lossless(
        sfg.Network(1e9, [[0.1 + 0.2j, 0.7 + 0.3j], [0.6 + 0.7681146j, 0.2 + 0.6164414j]])
    )
    close(verdict.worst, 0.731257, 5e-7)
    assert verdict.ports == (1, 2)
    assert "not orthogonal" in str(verdict)


def test_a_verdict_says_where():
    s = np.zeros((5, 4, 4))
    s[3, 3, 1], s[1, 2, 2] = 0.3, 0.2
    network = sfg.Network(F, s)
    for verdict, expected in (
        (sfg.check_reciprocal(network), (0.3, F[3], (2, 4))),
        (sfg.check_matched(network), (0.2, F[1], (3,))),
    ):
        assert (verdict.worst, verdict.frequency, verdict.ports) == expected


@given(rngs, st.sampled_from(["power", "pseudo", "traveling"]))
def test_checks_hold_against_any_references(rng, s_def):
    network = blocks.RatRace(1.3e9).at(F).renormalize(impedances(rng, 4), s_def)
    assert all(
        check(network, tol=1e-10)
        for check in (sfg.check_lossless, sfg.check_reciprocal, sfg.check_passive)
    )
    assert not sfg.check_reciprocal(blocks.Circulator(4).at(F).renormalize(network.z0, s_def))


def test_voltage_and_current_gains():
    network = sfg.Network.from_parameters("z", 1e9, [[156, 56], [56, 276]])
    gains = (
        sfg.current_gain(network, z_load=1e3),
        sfg.voltage_gain(network, z_load=1e3),
        sfg.voltage_gain(network, z_source=100, z_load=1e3),
    )
    close(np.ravel(gains), [-0.043887, 0.285831, 0.173096], 5e-7)
    close(sfg.z_in(network, z_load=1e3), 153.5423, 5e-5)


@given(rngs, st.sampled_from(["power", "pseudo", "traveling"]))
def test_gain_and_impedance_do_not_depend_on_the_references(rng, s_def):
    z, (source, load) = 20 * noise_like(rng, 2, 2) + 150 * np.eye(2), impedances(rng, 2)
    network = sfg.Network.from_parameters("z", 1e9, z, impedances(rng, 2), s_def=s_def)
    current = np.linalg.solve(z + np.diag([source, load]), [1, 0])
    near(
        sfg.transducer_gain(network, z_source=source, z_load=load),
        4 * source.real * load.real * abs(current[1]) ** 2,
    )
    near(sfg.z_in(network, z_load=load), 1 / current[0] - source)


def rim(circle):
    points = circle.centre + polar(circle.radius, np.arange(0, 360, 3))
    assert (abs(points) < 1).any()
    return points[abs(points) < 1]


def test_circles_have_their_figure_all_round(fet):
    for gamma in rim(sfg.stability_circle(fet, 2e9, "load")):
        close(abs(sfg.gamma_in(fet, 2e9, gamma_load=gamma)), 1)
    for gamma in rim(circle := sfg.stability_circle(fet, 2e9, "source")):
        close(abs(sfg.gamma_out(fet, 2e9, gamma_source=gamma)), 1)
    assert (abs(circle.centre) < circle.radius) == circle.inside  # 50 Ω is stable
    for gamma in rim(sfg.gain_circle(fet, 1e10, "source", 12)):
        close(sfg.power_gains(fet, 1e10, gamma_source=gamma).available, 10**1.2)
    for gamma in rim(sfg.gain_circle(fet, 1e10, "load", 11)):
        close(sfg.power_gains(fet, 1e10, gamma_load=gamma).operating, 10**1.1)
    quiet = sfg.read_touchstone(SAMPLES / "low_noise_fet.s2p").renormalize(30 + 20j)
    for gamma in rim(sfg.noise_circle(quiet, 5e9, 1)):
        close(sfg.noise_figure(quiet, 5e9, gamma_source=gamma), 10**0.1)
    with pytest.raises(SfgError, match="above the maximum gain of 13.2397"):
        sfg.gain_circle(fet, 1e10, "load", 14)


@given(rngs, st.sampled_from(["lc", "stub", "quarter-wave"]), st.booleans())
def test_every_matching_network_delivers_all_the_power(rng, kind, plain):
    source, load = 50 if plain else complex(impedances(rng)), complex(impedances(rng))
    found = sfg.matching_networks(1e9, z_source=source, z_load=load, kind=kind)
    assert len(found) >= 2
    close([sfg.transducer_gain(match, 1e9, z_source=source, z_load=load) for match in found], 1)


def test_the_crosscheck_catches_a_planted_error(monkeypatch):
    from sfg.flow.solver import engine

    amp, solve = sfg.load_circuit(BALANCED), engine.solve
    assert sfg.crosscheck(amp).max_error < 1e-12

    def faulty(*job):
        s = solve(*job)
        s[0, 3, 0, 1] += 1e-6
        return s

    monkeypatch.setattr(engine, "solve", faulty)
    found = sfg.crosscheck(amp)
    close(found.max_error, 1e-6)
    assert (found.frequency, found.ports) == (5e9, (1, 2))


@given(rngs)
def test_a_chain_is_checked_by_cascade(rng):
    found = sfg.crosscheck(sfg.cascade(*(random_network(rng) for _ in range(4))))
    assert found.peer == "cascade"
    assert found.max_error < 1e-10
