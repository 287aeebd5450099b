"""Whatever makes one network from another keeps the noise, or knows that it lacks it."""

import copy
import gc
import pickle
import weakref

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import SfgError, SfgWarning, blocks, db10
from sfg.network.noise import history
from tests.helpers import (
    SAMPLES,
    F,
    build,
    close,
    impedances,
    near,
    noisy_two_port,
    random_netlist,
    random_network,
    rngs,
    wired,
)

PADDED_DB = db10(100 * (10**0.3 + 9 / 100))  # by Friis: 20 dB of loss, the stage, 10 dB of loss


def padded(stage=None):
    """A stage between pads, whose S-parameters are those of a passive part."""
    stage = stage or blocks.Amplifier(20, 3)
    return sfg.cascade(blocks.Attenuator(20), stage, blocks.Attenuator(10))


def through_a_file(network, folder):
    sfg.write_touchstone(network, path := folder / f"copy.s{network.nports}p")
    return sfg.read_touchstone(path)


def through_a_circuit_file(network, folder):
    sfg.save_circuit(sfg.cascade(network), folder / "copy.toml")
    return sfg.load_circuit(folder / "copy.toml").blocks["block1"]


COPIES = {
    "itself": lambda x, folder: x,
    "at": lambda x, folder: x.at([1.1e9, 1.5e9]),
    "crop": lambda x, folder: x.crop(1.2e9, 1.8e9),
    "renormalize": lambda x, folder: x.renormalize([20 + 9j, 80], "pseudo"),
    "turned twice": lambda x, folder: x.select(2, 1).select(2, 1),
    "shift_planes": lambda x, folder: x.shift_planes([1e-10, -2e-10]),
    "modes": lambda x, folder: x.mixed_mode((1, 2)).single_ended(),
    "deembed": lambda x, folder: x.deembed(blocks.Line(length=0.1).at(F)),
    "solved again": lambda x, folder: sfg.cascade(x, blocks.Line(length=0.1)).solve(),
    "pickle": lambda x, folder: pickle.loads(pickle.dumps(x)),
    "deepcopy": lambda x, folder: copy.deepcopy(x),
    "scikit-rf": lambda x, folder: x.to_skrf(),
    "file": through_a_file,
    "circuit file": through_a_circuit_file,
}


@pytest.mark.parametrize("way", COPIES)
def test_a_padded_amplifier_is_not_a_pad(way, tmp_path):
    result = COPIES[way](padded().solve(F), tmp_path)
    close(db10(sfg.noise_figure(result, 1.5e9, z_source=50)), PADDED_DB, 1e-6)


@pytest.mark.parametrize("way", COPIES)
def test_unknown_noise_stays_unknown(way, tmp_path):
    result = COPIES[way](padded(blocks.Amplifier(20)).solve(F), tmp_path)
    with pytest.raises(SfgError, match="no noise data.*pass figures_db"):
        sfg.noise(result)
    close(db10(sfg.noise_figure(sfg.cascade(result), figures_db={"block1": 7})), 7)


@pytest.mark.parametrize("way", COPIES)
def test_a_passive_circuit_stays_passive_at_any_temperature(way, tmp_path):
    result = COPIES[way](sfg.cascade(blocks.Attenuator(3), blocks.Attenuator(7)).solve(F), tmp_path)
    close(sfg.noise(result, z_source=50, temperature=77).temperature, 77 * 9, 1e-8)
    assert getattr(result, "noise", None) is None


def test_a_sampled_block_keeps_its_noise():
    close(db10(sfg.noise_figure(padded(blocks.Amplifier(20, 3).at(F)))), PADDED_DB)
    close(blocks.Amplifier(-5, 9).at(F).noise.nf_min_db, 9, 1e-6)


def test_each_step_of_a_sweep_keeps_its_own_noise():
    stage = sfg.cascade(blocks.Amplifier(20, 3))
    by_value = sfg.parameter_sweep(padded(stage), F, vary={"block2/block1.noise_figure_db": [3, 6]})
    swapped = sfg.parameter_sweep(padded(), F, vary={"block2": [stage, blocks.Amplifier(20, 6)]})
    stage.replace("block1", blocks.Amplifier(9, 9))
    for steps in (by_value, swapped):
        figures = [sfg.noise_figure(step, 1e9)[0] for step in steps]
        near(figures, [100 * (10**0.3 + 0.09), 100 * (10**0.6 + 0.09)])


@pytest.mark.parametrize(
    "part", [blocks.Amplifier(-3), blocks.Phemt(gm=1e-5, cgs=1e-12, ri=9, rds=50)]
)
def test_an_active_part_without_gain_is_not_a_pad_in_silence(part):
    with pytest.warns(SfgWarning, match="is an active kind of part"):
        sfg.noise(padded(part).solve(F))


def noisy_netlist(rng):
    networks, joins, loads, exposed = random_netlist(rng)
    stage = len(networks)
    (first, z0), *others = exposed
    exposed = [([(stage, 0)], z0), *others]
    return [*networks, noisy_two_port(rng)], [*joins, [(stage, 1), *first]], loads, exposed


@given(rngs)
def test_a_solved_circuit_of_any_port_count_has_the_noise_of_its_parts(rng):
    circuit = build(*noisy_netlist(rng))
    one, other = (rng.permutation(circuit.nports)[:2] + 1).tolist()
    expected = sfg.noise(circuit, from_port=one, to_port=other, temperature=120).correlation
    solved = circuit.solve()
    whole = sfg.noise(solved, from_port=one, to_port=other, temperature=120).correlation
    selected = sfg.noise(solved.select(one, other), temperature=120).correlation
    close([whole, selected], [expected] * 2, 1e-9 * abs(expected).max())


@given(rngs)
def test_the_noise_parameters_of_a_result_agree_with_scikit_rf(rng):
    first, second = noisy_two_port(rng), noisy_two_port(rng)
    found, peer = sfg.cascade(first, second).solve().noise, first.to_skrf() ** second.to_skrf()
    close([found.nf_min_db, found.gamma_opt, found.rn], [peer.nfmin_db, peer.g_opt, peer.rn], 1e-8)


@pytest.mark.filterwarnings("ignore:the .* fixture loses")  # a random one may pass very little
@given(rngs, st.sampled_from(["power", "pseudo", "traveling"]))
def test_each_method_gives_the_noise_of_the_circuit_that_it_stands_for(rng, s_def):
    part, source = noisy_two_port(rng), impedances(rng)
    elsewhere = part.renormalize(impedances(rng, 2), s_def)

    def figure(block):
        return sfg.noise_figure(block, F, z_source=source)

    near(figure(elsewhere.select(2, 1)), figure(wired({"x": part}, [], ["x.2", "x.1"])), 1e-8)
    lines = [blocks.Line(length=delay * 299_792_458) for delay in (1e-10, 3e-10)]
    between_lines = sfg.cascade(lines[0], part, lines[1])
    near(figure(part.shift_planes([-1e-10, -3e-10])), figure(between_lines), 1e-8)

    left, right = random_network(rng).renormalize(s_def=s_def), noisy_two_port(rng)
    measured = sfg.noise(sfg.cascade(left, part, right)).network
    near(figure(measured.deembed(left, right)), figure(part), 1e-6)


def test_a_one_port_keeps_the_noise_that_leaves_it():
    output = padded().solve(F).select(2)
    kelvin = 290 * 10 ** (PADDED_DB / 10) / 10  # kT·F·G
    tap = wired({"tap": blocks.Wilkinson(), "hot": output}, ["tap.3 hot.1"], ["tap.2", "tap.1"])
    near(sfg.noise(tap).temperature, kelvin)


def test_a_differential_pair_of_stages():
    stage = blocks.Amplifier(15, 2)
    pair = wired({"p": stage, "n": stage}, [], ["p.1", "p.2", "n.1", "n.2"]).solve(F)
    differential = pair.mixed_mode((1, 3), (2, 4)).select(1, 2)
    close(db10(sfg.noise_figure(differential)), 2)
    close(differential.noise.nf_min_db, 2, 1e-6)


def test_a_file_of_more_ports_says_that_it_drops_the_noise(tmp_path):
    parts = {"stage": padded(), "split": blocks.Wilkinson()}
    solved = wired(parts, ["stage.2 split.1"], ["stage.1", "split.2", "split.3"]).solve(F)
    for way in ("file", "scikit-rf"):
        with pytest.warns(SfgWarning, match="noise is left out"):
            result = COPIES[way](solved, tmp_path)
        with pytest.raises(SfgError, match="comments say that it is not passive"):
            sfg.noise(result)


def test_a_part_of_an_amplifier_is_not_taken_for_a_passive_one(tmp_path):
    fading = sfg.Network(F, [[[0.1, 0.01], [gain, 0.2]] for gain in (9, 5, 2, 0.8, 0.5)])
    top = fading.crop(1.7e9, 2e9)
    for part in (fading, fading.at(2e9), top, through_a_file(top, tmp_path)):
        with pytest.warns(SfgWarning, match="given the noise of a passive part"):
            sfg.noise(part, 2e9)
    with pytest.raises(SfgError, match="is active at 1 GHz.*pass temperatures"):
        sfg.noise(padded(wired({"a": fading.select(1), "b": fading.select(2)}, [], ["a.1", "b.1"])))


def test_the_noise_of_a_result_covers_only_the_noise_data():
    fet = sfg.read_touchstone(SAMPLES / "low_noise_fet.s2p")
    solved = padded(fet).solve()
    near(sfg.noise_figure(solved), sfg.noise_figure(padded(fet)))
    assert solved.noise.f.tolist() == sfg.noise(padded(fet)).f.tolist()
    with pytest.raises(SfgError, match="outside the noise data"):
        sfg.noise(solved, fet.f[0])


def test_a_dc_point_has_no_noise_parameters_and_spoils_no_others(tmp_path):
    blocked = sfg.cascade(blocks.Capacitor(5e-12), blocks.Amplifier(20, 3))
    saved = through_a_file(blocked.solve([0, 1e9, 2e9]), tmp_path)
    assert saved.noise.f.tolist() == [1e9, 2e9]
    near(sfg.noise_figure(saved), sfg.noise_figure(blocked, [1e9, 2e9]), 1e-6)


def test_a_result_does_not_follow_later_changes_to_its_circuit():
    stage = sfg.cascade(blocks.Amplifier(20, 3))
    circuit = padded(stage)
    solved = circuit.solve(F)
    stage.replace("block1", blocks.Amplifier(20, 9))
    circuit.replace("block1", blocks.Attenuator(1))
    circuit.solve(F)
    close(db10(sfg.noise_figure(solved)), PADDED_DB)


def test_a_block_of_ones_own_that_changes_after_the_solve():
    through = [0.5]
    solved = sfg.cascade(blocks.Function(lambda f: [[0, 0], [through[0], 0]])).solve(F)
    through[0] = 0.1
    with pytest.warns(SfgWarning, match="has changed since it was solved"):
        close(sfg.noise_figure(solved), 4)


def test_solving_does_no_work_on_noise(monkeypatch):
    def trip(*_):
        raise RuntimeError("the noise was asked for")

    monkeypatch.setattr(blocks.Amplifier, "noise_correlation", trip)
    solved = padded().solve(F).renormalize(75).select(2, 1).at(1.1e9)
    with pytest.raises(RuntimeError, match="was asked for"):
        sfg.noise(solved)


def long_loop(count, f):
    stage = sfg.cascade(blocks.Amplifier(3, 2), blocks.Attenuator(3))
    total = stage.solve(f)
    first = weakref.ref(total)
    for _ in range(count - 1):
        total = sfg.cascade(total, stage).solve()
    gc.collect()
    return total, first(), 1 + count * (10**0.2 - 1 + (10**0.3 - 1) / 10**0.3)


def test_a_long_loop_of_solves_does_no_work_on_noise_and_keeps_it(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(blocks.Amplifier, "noise_correlation", None)
        total, _, expected = long_loop(400, F)
    near(sfg.noise_figure(total, 1.1e9), expected, 1e-9)


def test_a_long_loop_that_looks_at_every_result():
    stage = blocks.Amplifier(0, 0.01)
    total = stage.at(F)
    for _ in range(399):
        total = sfg.cascade(total, stage).solve()
        assert "noise data" in str(total)
    near(sfg.noise_figure(total, 1.1e9), 1 + 400 * (10**0.001 - 1), 1e-9)


def test_a_loop_of_large_results_frees_the_old_ones(monkeypatch):
    monkeypatch.setattr(history, "_MOST_HELD_BYTES", 300_000)
    total, first, expected = long_loop(50, F)
    assert first is None
    near(sfg.noise_figure(total), expected, 1e-9)


def test_a_result_that_is_used_twice_at_each_level():
    total = sfg.cascade(blocks.Amplifier(0, 0.001)).solve(F)
    for _ in range(30):
        total = sfg.cascade(total, total.shift_planes(0)).solve()
    near(sfg.noise_figure(total), 1 + 2**30 * (10**0.0001 - 1), 1e-5)


def test_what_is_left_after_deembedding_still_has_a_temperature():
    whole = sfg.cascade(blocks.Attenuator(20), blocks.Amplifier(20, 3)).solve(F)
    inner = whole.deembed(blocks.Attenuator(10).at(F))
    near(sfg.noise(inner, temperature=20).temperature, 9 * 20 + 10 * 290 * (10**0.3 - 1), 1e-8)


def test_deembedding_more_noise_than_there_is():
    quiet = blocks.Amplifier(10, 0.5).at(F)
    with pytest.warns(SfgWarning, match="less than the fixtures alone add"):
        sfg.noise(quiet.deembed(blocks.Attenuator(3).at(F)))


def test_what_a_noisy_scikit_rf_network_may_hold():
    peer = noisy_two_port(np.random.default_rng(1)).to_skrf()
    reflection = sfg.Network.from_skrf(peer.s11)
    assert (reflection.nports, reflection.noise) == (1, None)
    ended = wired({"c": blocks.Circulator(), "x": reflection}, ["c.2 x.1"], ["c.1", "c.3"])
    with pytest.raises(SfgError, match="no noise data"):
        sfg.noise(ended)
    peer.noise[-1] = np.nan
    assert sfg.Network.from_skrf(peer).noise.f.tolist() == F[:-1].tolist()


@given(rngs, st.permutations([1, 2, 3, 4, 5]))
def test_modes_survive_scikit_rf(rng, ports):
    network = random_network(rng, 5, z0=50, comments=["synthetic"])
    mixed = network.mixed_mode(*sorted([ports[0:2], ports[2:4]], key=min))
    back = sfg.Network.from_skrf(mixed.to_skrf().copy())
    assert (back.modes, back.comments) == (mixed.modes, ("synthetic",))
    close(back.single_ended().s, network.s)


@pytest.mark.parametrize(("ports", "pairs"), [(2, 1), (3, 1), (4, 2), (5, 2)])
def test_modes_that_scikit_rf_made(ports, pairs):
    network = random_network(np.random.default_rng(ports), ports, z0=50)
    peer = network.to_skrf()
    peer.se2gmm(pairs)
    close(sfg.Network.from_skrf(peer).single_ended().s, network.s)
    assert sfg.Network.from_skrf(skrf.network.subnetwork(peer, [0])).modes == ("D1,2",)


def test_modes_survive_a_file_that_scikit_rf_reads(tmp_path):
    mixed = random_network(np.random.default_rng(0), 4, z0=50).mixed_mode((1, 3), (2, 4))
    assert through_a_file(mixed, tmp_path).comments == ()
    peer = skrf.Network()
    peer.read_touchstone(str(tmp_path / "copy.s4p"))
    assert sfg.Network.from_skrf(peer).modes == mixed.modes


def test_modes_that_scikit_rf_changed():
    peer = random_network(np.random.default_rng(0), 4, z0=50).mixed_mode((1, 3), (2, 4)).to_skrf()
    with pytest.warns(SfgWarning, match="check port_modes"):
        sfg.Network.from_skrf(peer.flipped())
    peer.gmm2se(2)
    assert sfg.Network.from_skrf(peer).modes == ()
