"""The netlist, the frequencies, the evaluated circuit and the copy with other values."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given

import sfg
from sfg import SfgError, blocks
from sfg.circuit.adapt import sweep_of
from tests.helpers import F, build, close, near, random_netlist, random_network, rngs


def rebuilt(netlist):
    circuit = sfg.Circuit()
    for name, block in netlist.blocks.items():
        circuit.add(name, block)
    for ports in netlist.connections:
        circuit.connect(*map(str, ports))
    for port, load in netlist.terminations.items():
        circuit.terminate(str(port), z=load.z, gamma=load.gamma)
    for members, z0 in netlist.ports:
        circuit.expose(*map(str, members), z0=z0)
    return circuit


@given(rngs)
def test_the_netlist_says_all_that_there_is(rng):
    circuit = build(*random_netlist(rng))
    close(rebuilt(circuit.netlist).solve().s, circuit.solve().s)


def test_the_netlist_cannot_be_changed_and_does_not_change():
    chain = sfg.cascade(blocks.Attenuator(3), blocks.Load())
    netlist = chain.netlist
    with pytest.raises(TypeError):
        netlist.blocks["block1"] = None
    with pytest.raises(dataclasses.FrozenInstanceError):
        netlist.ports = ()
    chain.replace("block1", blocks.Attenuator(6))
    assert (netlist.blocks["block1"].loss_db, chain.netlist.blocks["block1"].loss_db) == (3, 6)
    for twin in (pickle.loads(pickle.dumps(chain)), copy.deepcopy(chain)):
        close(sfg.return_loss_db(twin.with_values({"block2.z": "open"})), [12])


def test_the_frequencies():
    data = sfg.Network(F, np.eye(2))
    assert sfg.cascade(data).frequencies().tolist() == F.tolist()
    assert sfg.cascade(data).frequencies("1.5G").tolist() == [1.5e9]
    assert sfg.cascade(data).default_sweep is None
    assert (
        sfg.Circuit("2 GHz").frequencies().tolist()
        == sfg.Circuit("2 GHz").default_sweep.tolist()
        == [2e9]
    )


@given(rngs)
def test_a_gain_inside_is_that_of_the_graph(rng):
    circuit = build(*random_netlist(rng))
    evaluated, graph = circuit.evaluate(), circuit.graph(F[2])
    waves = list(graph)
    # (I − G)⁻¹ holds the gain from every wave to every other.
    gains = np.zeros((len(waves), len(waves)), dtype=complex)
    for tail, head, gain in graph.edges(data="gain"):
        gains[waves.index(head), waves.index(tail)] = gain
    expected = np.linalg.inv(np.eye(len(waves)) - gains)
    for source in ("a2", "n0.b1", "n1.b1"):
        for sink in ("b1", "a2", "n0.a2", "n0.b1", "n2.a1", "n3.b1"):
            close(evaluated.gain(source, sink)[2], expected[waves.index(sink), waves.index(source)])
    close(evaluated.blocks["n1"].s, circuit.blocks["n1"].s)


@pytest.mark.parametrize(
    ("source", "sink", "cause"),
    [
        ("b1", "b2", "no wave can be injected"),
        ("block1.a1", "b2", "no wave can be injected"),
        ("a1", "block1.2", "is not a wave"),
        ("a1", "blok1.b2", "did you mean 'block1'"),
        ("a3", "b2", "no port 3"),
        ("a1", "block1.b0", "no port 0"),
    ],
)
def test_a_wave_that_is_not_there_is_refused(source, sink, cause):
    with pytest.raises(SfgError, match=cause):
        sfg.cascade(blocks.Attenuator(3)).evaluate().gain(source, sink)


def divider():
    inner = sfg.cascade(blocks.Resistor(10), blocks.Resistor(20))
    outer = sfg.Circuit()
    outer.add("first", inner)
    outer.add("second", inner)
    outer.expose("first.1")
    outer.connect("first.2", "second.1")
    outer.terminate("second.2", z=40)
    return inner, outer


def test_a_copy_has_its_values_and_the_original_keeps_its_own():
    inner, outer = divider()
    before = outer.evaluate()
    values = {
        "first/block1.resistance": "1k",
        "second/block2": blocks.Resistor(7),
        "second.2.z": "3 ohm",
    }
    changed = outer.with_values(values)
    near(sfg.z_in(changed), [1000 + 20 + 10 + 7 + 3])
    near(sfg.z_in(outer), [100])
    changed.replace("first", blocks.Resistor(0))
    near(sfg.z_in(outer), [100])
    inner.replace("block1", blocks.Resistor(35))
    near(sfg.z_in(outer), [150])
    close(before.gain("a1", "b1"), [1 / 3])


def test_a_whole_is_changed_before_its_part():
    chain = sfg.cascade(blocks.Stub(50, 45, "1 GHz"))
    changed = chain.with_values({"block1/line.z0": 25, "block1.degrees": 60})
    close(changed.solve(F).s, blocks.Stub(25, 60, "1 GHz").at(F).s)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"first/block1.resistanse": 1}, "did you mean 'resistance'"),
        ({"frist/block1.resistance": 1}, "did you mean 'first'"),
        ({"first.resistance": 1}, "no arguments to set"),
        ({"first/block1.resistance": -1}, "varying 'first/block1'.*negative"),
        ({"first": 5}, "not a block"),
        ({"first": blocks.Load()}, "has 2 ports"),
        ({"second.2.gamma": 0.5}, "not both"),
        ([("first", 1)], "takes a mapping"),
    ],
)
def test_a_value_that_fits_nowhere_is_refused(values, cause):
    with pytest.raises(SfgError, match=cause):
        divider()[1].with_values(values)


def test_copies_share_one_plan():
    chain = sfg.cascade(blocks.Resistor(1), blocks.Capacitor("1p"))
    one, other = (sweep_of(chain.with_values({"block1.resistance": r}), F) for r in (2, 3))
    assert one.branches.topology is other.branches.topology


@given(rngs)
def test_the_cache_never_changes_an_answer(rng):
    """Through any run of changes, a circuit gives what a new one with its netlist gives."""
    circuits = [build(*random_netlist(rng))]
    for _ in range(8):
        circuit = circuits[rng.integers(len(circuits))]
        name = f"n{rng.integers(4)}"
        new = random_network(rng, circuit.blocks[name].nports, z0=rng.choice([None, 50]))
        new = sfg.Network(F, new.s * rng.integers(2, size=new.s.shape[1:]), new.z0)
        if rng.random() < 0.5:
            circuit.replace(name, new)
        else:
            circuits.append(circuit.with_values({name: new}))
        some = circuits[rng.integers(len(circuits))]
        f = F[: rng.choice([2, 5])]
        close(some.solve(f).s, rebuilt(some.netlist).solve(f).s)
