"""Circuits whose ports are differential and common modes."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import blocks
from sfg.circuit.adapt import as_circuit
from sfg.circuit.modes import modes_of
from tests.helpers import F, close, impedances, random_network, rngs

PAIRS = (1, 3), (2, 4)


def data(seed, ports=4):
    return random_network(np.random.default_rng(seed), ports, z0=50)


def wired(parts, joins, exposed):
    circuit = sfg.Circuit()
    for name, part in parts.items():
        circuit.add(name, part)
    for join in joins:
        circuit.connect(*join.split())
    for port in exposed.split():
        circuit.expose(*port.split("+"))
    return circuit


def channel(a, b):
    return wired({"a": a, "b": b}, ["a.2 b.1", "a.4 b.3"], "a.1 b.2 a.3 b.4")


@settings(max_examples=20)
@given(rngs)
def test_a_circuit_has_the_modes_of_its_solved_network(rng):
    """With unequal, complex references, a junction at a port, and any pairs."""
    circuit = sfg.Circuit()
    circuit.add("a", random_network(rng, 6))
    circuit.expose("a.1", "a.6")
    circuit.expose("a.2", z0=complex(impedances(rng)))
    for port in (3, 4, 5):
        circuit.expose(f"a.{port}")
    circuit.port_roles = tuple("vwxyz")
    pairs = (rng.permutation(5) + 1)[: rng.choice([2, 4])].reshape(-1, 2).tolist()
    pairs.sort(key=min)
    expected, found = circuit.solve().mixed_mode(*pairs), circuit.mixed_mode(*pairs).solve()
    close(found.s, expected.s)
    close(found.z0, expected.z0)
    assert (found.modes, found.port_names) == (expected.modes, expected.port_names)
    assert circuit.modes == circuit.solve().modes == ()


def test_it_agrees_with_scikit_rf():
    single = data(1)
    theirs = single.to_skrf()
    theirs.se2gmm(p=2)
    mixed = as_circuit(single).mixed_mode((1, 2), (3, 4))
    close(mixed.solve().select(1, 3, 2, 4).s, theirs.s)
    assert sfg.crosscheck(mixed)


def test_ports_on_nodes_become_modes():
    """A tee of resistors: 60 Ω between the lines, and 15 Ω + 20 Ω from both to ground."""
    tee = sfg.Circuit()
    tee.add("rp", blocks.Resistor(30), nodes=("p", "mid"))
    tee.add("rn", blocks.Resistor(30), nodes=("n", "mid"))
    tee.add("rc", blocks.Resistor(20), nodes=("mid", "gnd"))
    tee.expose(node="p")
    tee.expose(node="n")
    mixed = tee.mixed_mode((1, 2))
    close(mixed.solve().s[0], [[(60 - 100) / (60 + 100), 0], [0, (35 - 25) / (35 + 25)]])
    assert "port 2 (c1) is pair 1,2.4" in str(mixed)


def test_the_transformers_add_no_noise_and_do_not_oscillate():
    single = channel(data(1), data(2))
    mixed = single.mixed_mode(*PAIRS)
    close(sfg.noise_figure(mixed), sfg.noise_figure(single.solve().mixed_mode(*PAIRS)), 1e-8)
    pads = wired(dict.fromkeys("pn", blocks.Attenuator(3)), [], "p.1 p.2 n.1 n.2")
    assert sfg.loop_stability(pads.mixed_mode(*PAIRS), F).poles == 0


def test_parts_and_variables_keep_their_names():
    lines = {"p": blocks.Resistor(sfg.Variable("R", 10)), "n": blocks.Resistor(10)}
    mixed = wired(lines, [], "p.1 p.2 n.1 n.2").mixed_mode(*PAIRS)
    changed = pickle.loads(pickle.dumps(mixed.with_values({"R": 100, "n.resistance": 300})))
    assert changed.modes == ("D1,3", "D2,4", "C1,3", "C2,4")
    close(changed.solve().s[0, 3, 0], (1 / 2 - 1 / 4) / 2)


def test_a_cascade_of_modes_is_the_modes_of_the_cascade():
    a, b = data(1), data(2)
    found = channel(a.mixed_mode(*PAIRS), as_circuit(b).mixed_mode(*PAIRS)).solve()
    expected = channel(a, b).solve().mixed_mode(*PAIRS)
    close(found.s, expected.s)
    assert found.modes == expected.modes


def test_a_lone_network_keeps_its_modes_in_any_order():
    balun = data(1, 3).mixed_mode((3, 2))
    for order in [(3, 1, 2), (2, 1), (1,)]:
        network = balun.select(*order)
        assert as_circuit(network).solve().modes == modes_of(network) == network.modes


def test_a_cascade_counts_from_its_own_input_when_parts_are_turned_round():
    forward = data(1).mixed_mode(*PAIRS)
    turned = forward.select(2, 1, 4, 3)
    for parts in [(forward, turned), (turned, forward), (turned, turned)]:
        assert channel(*parts).modes == forward.modes
    assert sfg.cascade(forward.select(1, 2), turned.select(1, 2)).modes == ("D1,3", "D2,4")


def test_an_ordinary_port_beside_modes_is_single_ended():
    parts = {"pad": blocks.Attenuator(3), "balun": data(1, 3).mixed_mode((2, 3))}
    parts["load"] = blocks.Load(z=25)
    assert wired(parts, ["pad.2 balun.1", "balun.3 load.1"], "pad.1 balun.2").modes == (
        "S1",
        "D2,3",
    )


def test_no_mode_is_guessed_beyond_an_ordinary_block():
    differential = data(1).mixed_mode(*PAIRS).select(1, 2)
    padded = sfg.cascade(differential, blocks.Attenuator(3))
    assert padded.solve().modes == ()
    assert wired({"x": padded, "y": differential}, ["x.1 y.2"], "y.1 x.2").modes == ()
    assert wired({"x": data(1).mixed_mode(*PAIRS)}, [], "x.1+x.3 x.2 x.4").modes == ()


def test_modes_follow_a_swap_inside_a_subcircuit():
    inner = sfg.cascade(data(1, 2))
    outer = sfg.cascade(inner)
    assert outer.solve().modes == ()
    inner.replace("block1", data(1, 2).mixed_mode((1, 2)))
    assert outer.solve().modes == ("D1,2", "C1,2")


def test_a_swap_that_would_cross_the_modes_is_not_silent():
    mixed = data(1).mixed_mode(*PAIRS)
    with pytest.warns(sfg.SfgWarning, match="its replacement are d1, c1, d2, c2"):
        channel(mixed, mixed).replace("b", data(2).mixed_mode((1, 2), (3, 4)))


def test_a_swap_between_lines_and_modes_is_not_silent():
    single, mixed = data(1), data(1).mixed_mode(*PAIRS)
    with pytest.warns(sfg.SfgWarning, match="replacement are single-ended.*with mixed_mode"):
        sfg.monte_carlo(channel(mixed, mixed), vary={"b": [single]}, limits="Sdd21 above -9 dB")
    with pytest.warns(sfg.SfgWarning, match="replacement are single-ended"):
        channel(mixed, mixed).replace("b", blocks.QuadratureHybrid())
    for new in (mixed, as_circuit(single).mixed_mode(*PAIRS)):
        with pytest.warns(sfg.SfgWarning, match="'b' are single-ended.*with single_ended"):
            channel(single, single).replace("b", new)
    sfg.cascade(mixed.select(1, 2)).replace("block1", blocks.Line(100, 30, "1 GHz"))


def test_a_composite_has_the_modes_of_its_circuit():
    @dataclass(frozen=True)
    class Across(sfg.Composite):
        def circuit(self):
            return sfg.cascade(blocks.Resistor(100)).mixed_mode((1, 2))

    assert Across().at(F).modes == modes_of(Across()) == ("D1,2", "C1,2")


def test_only_limits_on_modes_are_kept():
    single = as_circuit(data(1))
    single.limits = ["S21 above -3 dB", "Scd21 below -40 dB"]
    with pytest.warns(sfg.SfgWarning, match="left out in mixed mode: 'S21 above -3 dB'"):
        assert single.mixed_mode(*PAIRS).limits == ["Scd21 below -40 dB"]


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ((), "give the pairs"),
        ((1, 3), "give the pairs"),
        (((1, 5),), "no port 5"),
        (((1, 2), (2, 3)), "two ports of its own"),
    ],
)
def test_bad_pairs_are_refused(pairs, words):
    with pytest.raises(sfg.SfgError, match=words):
        as_circuit(data(1)).mixed_mode(*pairs)


def test_what_cannot_be_paired_is_refused():
    with pytest.raises(sfg.SfgError, match="in mixed mode already"):
        as_circuit(data(1).mixed_mode((1, 2))).mixed_mode((3, 4))
    drifting = data(1).renormalize(np.linspace(45, 55, 5)[:, None])
    with pytest.raises(sfg.SfgError, match="varies with frequency"):
        as_circuit(drifting).mixed_mode(*PAIRS)


def test_modes_cannot_be_set_but_a_program_keeps_its_own_data():
    circuit = as_circuit(data(1))
    with pytest.raises(sfg.SfgError, match="read-only"):
        circuit.modes = ("D1,3", "D2,4", "C1,3", "C2,4")
    circuit.modes = ["transmit", "receive"]
    assert circuit.modes == ["transmit", "receive"]
    assert circuit.solve().modes == ()


def test_saving_keeps_the_modes_or_is_refused(tmp_path):
    joined = channel(data(1).mixed_mode(*PAIRS), data(2).mixed_mode(*PAIRS))
    joined.limits = ["Sdd21 above -3 dB"]
    sfg.save_circuit(joined, tmp_path / "joined.toml")
    loaded = sfg.load_circuit(tmp_path / "joined.toml")
    assert (loaded.modes, list(loaded.limits)) == (joined.modes, joined.limits)
    with pytest.raises(sfg.SfgError, match="save the single-ended circuit"):
        sfg.save_circuit(as_circuit(data(1)).mixed_mode(*PAIRS), tmp_path / "paired.toml")


def test_the_steps_of_a_sweep_keep_the_modes():
    pair = sfg.cascade(blocks.Resistor(100)).mixed_mode((1, 2))
    steps = sfg.parameter_sweep(pair, F, vary={"block1.resistance": [50, 100]})
    assert [step.modes for step in steps] == [pair.modes] * 2


def test_a_lot_with_modes_in_another_order_is_not_silent():
    mixed = data(1).mixed_mode(*PAIRS)
    other = data(2).mixed_mode((1, 2), (3, 4))
    options = {"limits": "Sdd21 above -9 dB", "trials": 9}
    with pytest.raises(sfg.SfgError, match="ports of different modes"):
        sfg.monte_carlo(channel(mixed, mixed), vary={"b": [mixed, other]}, **options)
    other_too = data(3).mixed_mode((1, 2), (3, 4))
    with pytest.warns(sfg.SfgWarning, match="reorder it with select"):
        sfg.monte_carlo(channel(mixed, mixed), vary={"b": [other, other_too]}, **options)
