"""`Network.deembed` of 2N-ports, and the noise that it keeps."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag

import sfg
from sfg import SfgError, SfgWarning, blocks
from sfg.network.building import derive
from sfg.network.noise.history import origin_of
from tests.channels import (
    HALVES,
    ODD_TO_EVEN,
    from_modes,
    line,
    pair,
    random_lines,
    random_order,
    side_by_side,
)
from tests.helpers import SAMPLES, F, close, near, noise_like, random_network, rngs

DEFINITIONS = st.sampled_from(["power", "pseudo", "traveling"])
FINE = np.linspace(0.4e9, 10.3e9, 397)


@given(rngs, st.integers(1, 3), DEFINITIONS, DEFINITIONS)
def test_it_undoes_a_cascade(rng, lines, of_whole, of_fixtures):
    order = random_order(rng, lines)
    left, part, right = (random_lines(rng, **order) for _ in range(3))
    load = random_network(rng, lines)
    left, right = left.renormalize(s_def=of_fixtures), right.renormalize(s_def=of_fixtures)
    for before, inner, after in [(left, part, right), (None, part, right), (left, load, None)]:
        chain = sfg.cascade(*(x for x in (before, inner, after) if x is not None), **order)
        found = chain.solve().renormalize(s_def=of_whole).deembed(before, after, **order)
        assert found.s_def == of_whole
        close(found.renormalize(inner.z0, "power").s, inner.s, 1e-9)


def test_against_scikit_rf():
    rng = np.random.default_rng(3)
    left, whole, right = (random_lines(rng, **HALVES, z0=50) for _ in range(3))
    peer = left.to_skrf().inv ** whole.to_skrf() ** right.to_skrf().inv
    close(whole.deembed(left.to_skrf(), right, **HALVES).s, peer.s)


def test_references_and_names():
    rng = np.random.default_rng(4)
    left = random_lines(rng, **ODD_TO_EVEN, z0=[51, 52, 53, 54])
    whole = derive(random_lines(rng, **ODD_TO_EVEN, z0=50), port_names=("a", "b", "c", "d"))
    found = whole.deembed(left, **ODD_TO_EVEN)
    assert (found.z0[0].tolist(), found.port_names) == ([52, 50, 54, 50], ("", "b", "", "d"))
    turned = derive(left, port_names=whole.port_names).select(1, 3, 2, 4)
    close(whole.deembed(turned, inputs=("a", "c"), outputs=("b", "d")).s, found.s)


def test_what_cannot_be_removed():
    lines, pad = pair(F), blocks.Attenuator(1).at(F)
    for call, cause in [
        (lambda: lines.deembed(lines), r"left fixture has 4 ports.*inputs=\(1, 3\)"),
        (lambda: lines.deembed(pad), "two-port fixtures from a 4-port"),
        (lambda: lines.deembed(right=pad, **ODD_TO_EVEN), "right fixture has 2 ports"),
        (lambda: pad.deembed(lines, lines, **ODD_TO_EVEN), "give only left"),
        (lambda: pad.select(1).deembed(right=pad), "give only left"),
        (lambda: lines.select(1, 2, 3).deembed(lines, **ODD_TO_EVEN), "network has 3 ports"),
        (lambda: pad.deembed(blocks.Attenuator(1)), r"block.at\(f\)"),
        (lambda: pad.deembed(blocks.Isolator().at(F).select(2, 1)), "nothing passes"),
    ]:
        with pytest.raises(SfgError, match=cause):
            call()


def test_the_order_of_each_part_is_checked():
    lines = pair(F)
    with pytest.warns(SfgWarning, match="through paths of the network"):
        lines.select(1, 3, 2, 4).deembed(lines, **ODD_TO_EVEN)
    with pytest.warns(SfgWarning, match="through paths of the right fixture.*cross"):
        lines.deembed(lines, lines.select(1, 4, 3, 2), **ODD_TO_EVEN)


def test_a_mode_that_hardly_passes():
    def choke(passed):
        return from_modes(F, passed * line(F, 50, 0), line(F, 50, 1e-10))

    whole = sfg.cascade(choke(0.01), pair(F), **ODD_TO_EVEN).solve()
    with pytest.warns(SfgWarning, match="80 dB in and out in its weakest mode.*can become 10 "):
        found = whole.deembed(choke(0.01), **ODD_TO_EVEN)
        off = derive(whole, s=whole.s + np.kron([[1, 1], [1, 1]], [[0.0005, 0], [0, 0]]))
        error = off.deembed(choke(0.01), **ODD_TO_EVEN).s - found.s
    near(np.linalg.norm(error, 2, axis=(1, 2)), 10, 1e-6)
    whole.deembed(choke(0.05), **ODD_TO_EVEN)
    with pytest.raises(SfgError, match="nothing passes through the left fixture in one mode"):
        whole.deembed(choke(0), **ODD_TO_EVEN)


def test_only_data_can_be_swamped():
    """A circuit that has just put the fixture on is exact, however much that loses."""
    part = sfg.Network(F, [[0.2, 0.01], [5j, 0.3]])
    model = blocks.Attenuator(30)
    pad = model.at(F)
    for fixture in (model, pad):
        whole = sfg.cascade(part, fixture).solve()
        close(whole.deembed(right=pad).s, part.s)
    measured = sfg.Network(F, whole.s)
    for data in (measured, sfg.cascade(blocks.Attenuator(1), measured).solve()):
        with pytest.warns(SfgWarning, match="become 1 in the reflections.*crosses it only once"):
            data.deembed(right=pad)


def test_a_fixture_from_a_set():
    pads = [blocks.Attenuator(loss).at(F) for loss in (1, 3)]
    close(pads[1].deembed(sfg.NetworkSet(pads[:1])).s, blocks.Attenuator(2).at(F).s)
    with pytest.raises(SfgError, match="holds 2 networks.*choose it by index"):
        pads[1].deembed(sfg.NetworkSet(pads))


def test_a_fixture_whose_pair_has_the_other_sign():
    whole = pair(F).mixed_mode((1, 3), (2, 4))
    with pytest.warns(SfgWarning, match="D1,3 and port 1 of the left fixture has D3,1"):
        whole.deembed(pair(F).mixed_mode((3, 1), (2, 4)), **ODD_TO_EVEN)


def test_modes():
    rng = np.random.default_rng(5)
    whole, left = (random_lines(rng, **ODD_TO_EVEN, z0=50) for _ in range(2))
    mixed, mixed_left = (x.mixed_mode((1, 3), (2, 4)) for x in (whole, left))
    found = mixed.deembed(mixed_left, **ODD_TO_EVEN)
    close(found.single_ended().s, whole.deembed(left, **ODD_TO_EVEN).s)
    with pytest.warns(SfgWarning, match="differential, but meets port 1 of the left.*single-ended"):
        mixed.deembed(left, **ODD_TO_EVEN)
    with pytest.warns(SfgWarning, match="differential, but meets port 2 of the right.*common-mode"):
        mixed.select(1, 2).deembed(right=mixed_left.select(3, 4))


def test_what_lies_between_baluns_is_differential():
    balun = blocks.Balun().at(F).mixed_mode((2, 3)).select(1, 2)
    found = blocks.Attenuator(3).at(F).deembed(balun, balun.select(2, 1))
    assert found.modes == ("D1,2", "D3,4")


def by_waves(matrices, correlations):
    """S and the noise of a chain of 2N-ports, each from its first half to its second, at 50 Ω."""
    half = matrices[0].shape[-1] // 2
    s, correlation = block_diag(*matrices), block_diag(*correlations)
    joined = np.zeros(s.shape)
    for port in range(half, len(s) - half):
        joined[port, port + half if port // half % 2 else port - half] = 1
    outer = [*range(half), *range(len(s) - half, len(s))]
    gains = np.linalg.inv(np.eye(len(s)) - s @ joined)[outer]
    return gains @ s[:, outer], gains @ correlation @ gains.conj().T


def thermal(s):
    return 290 * (np.eye(len(s)) - s @ s.conj().T)


def with_noise(s, correlation):
    class Noisy:
        nports = len(s)

        def scattering(self, f):
            return s

        def noise_correlation(self, f, s):
            return correlation

    return sfg.Circuit.solve(side_by_side(Noisy()), F[:1])


@settings(max_examples=15)
@given(rngs, st.integers(1, 3), DEFINITIONS)
def test_the_noise_of_any_number_of_lines(rng, lines, s_def):
    order = {"inputs": range(1, lines + 1), "outputs": range(lines + 1, 2 * lines + 1)}
    left, part, right = (random_lines(rng, **order, f=F[:1], z0=50) for _ in range(3))
    root = 20 * noise_like(rng, 2 * lines, 2 * lines)
    own = root @ root.conj().T
    matrices = [left.s[0], 2 * part.s[0], right.s[0]]
    whole = with_noise(*by_waves(matrices, [thermal(left.s[0]), own, thermal(right.s[0])]))
    left = left.renormalize(np.linspace(30 + 9j, 70 - 20j, 2 * lines), s_def)
    found = whole.renormalize(60 + 5j, s_def).deembed(left, right, **order).renormalize(50)
    for network in (found, pickle.loads(pickle.dumps(found))):
        close(origin_of(network).emission(F[:1]).correlation(290)[0], own, 1e-7)


def test_the_noise_figure_of_a_differential_stage_between_coupled_lines():
    stage = blocks.Amplifier(15, 2)
    whole = sfg.cascade(pair(F), side_by_side(stage, stage), pair(F), **ODD_TO_EVEN).solve()
    found = whole.deembed(pair(F), pair(F), **ODD_TO_EVEN).mixed_mode((1, 3), (2, 4))
    close(sfg.db10(sfg.noise_figure(found.select(1, 2))), 2, 1e-8)


def test_a_passive_whole_leaves_thermal_noise():
    rng = np.random.default_rng(6)
    left, part, right = (random_lines(rng, **ODD_TO_EVEN, z0=50) for _ in range(3))
    whole = sfg.cascade(left, part, right, **ODD_TO_EVEN).solve()
    for given_as in (whole, sfg.Network(F, whole.s)):
        found = origin_of(given_as.deembed(left, right, **ODD_TO_EVEN)).emission(F)
        assert found.own is None
        close(found.correlation(290), [thermal(s) for s in part.s], 1e-8)


@pytest.fixture(scope="module")
def stage():
    return sfg.read_touchstone(SAMPLES / "low_noise_fet.s2p")


def launch(z, delay, loss):
    return sfg.Network(FINE, line(FINE, z, delay, loss))


def as_in_a_file(network):
    return sfg.Network(network.f, network.s.round(4))


def on_the_bench(left, stage, right):
    """S and noise on grids of their own, with the digits of a file."""
    chain = sfg.cascade(left, stage, right)
    exact = chain.solve(stage.noise.f).noise
    noise = sfg.NoiseParameters(
        exact.f, exact.nf_min_db.round(3), exact.gamma_opt.round(4), exact.rn.round(3)
    )
    f = np.linspace(0.5e9, 10e9, 301)
    return sfg.Network(f, chain.solve(f).s.round(4), noise=noise)


@pytest.mark.filterwarnings("ignore:.*taken as passive, with a measurement error")
@pytest.mark.parametrize("loss", [0, 1.5])
def test_a_measured_amplifier_gets_its_own_noise_parameters_back(stage, loss):
    # Γopt of the whole turns by 260° from one of its noise frequencies to the next.
    left, right = launch(42, 3.6e-10, loss), launch(61, 2e-10, loss)
    whole = on_the_bench(left, stage, right)
    left, right = as_in_a_file(left), as_in_a_file(right)
    for found in (whole.deembed(left, right), whole.deembed(right=right).deembed(left)):
        assert found.noise.f.tolist() == stage.noise.f.tolist()
        close(found.noise.nf_min_db, stage.noise.nf_min_db, 0.003)
        close(found.noise.gamma_opt, stage.noise.gamma_opt, 0.002)
        near(found.noise.rn, stage.noise.rn, 0.003)
        between = [1.3e9, 4.5e9, 8.75e9]
        figures = [sfg.noise_figure(x, between, z_source=30 + 20j) for x in (found, stage)]
        near(*figures, 0.001)


def test_noise_between_the_edge_of_a_crop_and_the_first_noise_frequency(stage):
    left = launch(48, 1e-11, 1)
    found = on_the_bench(left, stage, launch(50, 0, 0)).crop(3.4e9, 6.6e9).deembed(left)
    f = [3.5e9, 4.5e9, 6.5e9]
    near(sfg.noise_figure(found, f), sfg.noise_figure(stage, f), 0.001)


@pytest.mark.filterwarnings("error")
def test_the_digits_of_a_file_are_not_too_little_noise(stage):
    quiet = blocks.Amplifier(30, 1).at(FINE)  # it has one noise wave, the least that there can be
    left = launch(45, 1e-10, 2)
    whole = on_the_bench(left, derive(quiet, noise=quiet.noise.at(stage.noise.f)), left)
    close(sfg.db10(sfg.noise_figure(whole.deembed(left, left), 5e9)), 1, 0.003)


def test_noise_that_cannot_be_kept_gets_a_warning(stage):
    pad = blocks.Attenuator(0.1).at(FINE)
    for fixture, cause in [
        (sfg.Network(FINE, 1.1 * pad.s), "the left fixture is active at"),
        (
            sfg.Network(FINE, pad.s * np.where(FINE < 6e8, 2, 1)[:, None, None]),
            "the left fixture may be active",
        ),
        (derive(pad, noise=sfg.NoiseParameters(20e9, 0.1, 0, 1)), "the bands do not overlap"),
    ]:
        with pytest.warns(SfgWarning, match=f"has no noise data, as {cause}"):
            assert stage.deembed(fixture).noise is None
    narrow = derive(pad, noise=sfg.noise(pad, [2e9, 4e9]).parameters)
    with pytest.warns(SfgWarning, match="kept only at 2 GHz to 4 GHz"):
        assert sfg.cascade(pad, stage).solve(stage.noise.f).deembed(narrow).noise.f.tolist() == [
            2e9,
            3e9,
            4e9,
        ]


def test_a_passive_fixture_may_state_its_noise():
    pad, whole = blocks.Attenuator(1).at(F), sfg.Network(F, blocks.Attenuator(4).at(F).s)
    found = whole.deembed(derive(pad, noise=sfg.noise(pad, F[1:3]).parameters))
    near(sfg.noise(found, temperature=77).temperature, np.full(5, 77 * (10**0.3 - 1)))
    with pytest.raises(SfgError, match="from a network that has no noise data"):
        sfg.noise(whole.deembed(derive(pad, noise=sfg.NoiseParameters(F, 3, 0, 30))))
