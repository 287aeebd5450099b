import copy
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import sfg
from sfg import SfgError, blocks
from sfg.circuit.adapt import sweep_of
from tests.helpers import (
    BALANCED,
    F,
    R,
    build,
    by_kirchhoff,
    close,
    random_netlist,
    random_network,
    rngs,
    wired,
)


def test_unlike_references_joined_directly():
    through = sfg.Circuit()
    through.add("wire", blocks.Line(degrees=0))
    through.expose("wire.1", z0=5 + 50j)
    through.expose("wire.2")
    s = through.solve().s[0]
    close([abs(s[1, 0]) ** 2, s[0, 0]], [0.180995, 0.900452 + 0.090498j], 1e-6)


@given(rngs)
def test_a_block_wired_to_itself(rng):
    netlist = [random_network(rng, 4)], [[(0, 1), (0, 3)]], [], [([(0, 2)], 50), ([(0, 0)], 75)]
    close(build(*netlist).solve().s, by_kirchhoff(*netlist))


@given(rngs)
def test_a_subcircuit_equals_its_solved_network(rng):
    inner, after = build(*random_netlist(rng)), random_network(rng)
    others = [f"inner.{k}" for k in range(2, inner.nports + 1)]
    nested, solved = (
        wired({"inner": x, "after": after}, ["inner.1 after.1"], [*others, "after.2"])
        for x in (inner, inner.solve())
    )
    close(nested.solve().s, solved.solve().s)


def test_the_graph_is_plain_networkx():
    graph = sfg.load_circuit(BALANCED).graph("10 GHz")
    assert type(graph) is nx.DiGraph
    close(graph.edges["top.a1", "top.b2"]["gain"], sfg.polar(3.339, -17.3))
    close(sfg.mason(graph, "a1", "top.b2").gain, -1j * R * sfg.polar(3.339, -17.3))


@given(rngs)
def test_replace_gives_what_a_new_circuit_gives(rng):
    networks, *rest = random_netlist(rng)
    circuit = build(networks, *rest)
    for _ in range(4):
        circuit.solve()
        k = rng.integers(len(networks))
        new = random_network(
            rng, networks[k].nports, z0=networks[k].z0 if rng.random() < 0.7 else None
        )
        networks[k] = sfg.Network(F, new.s * rng.integers(2, size=new.s.shape[1:]) / 2, new.z0)
        circuit.replace(f"n{k}", networks[k])
        close(circuit.solve().s, by_kirchhoff(networks, *rest))


def test_replace_keeps_the_plan(fet):
    amp = sfg.load_circuit(BALANCED)
    amp.solve()
    plans = sweep_of(amp, None).branches.topology.plans
    amp.replace("top", sfg.Network(fet.f, fet.s / 2))
    close(amp.solve("10 GHz").s[0, 1, 0], 0.75j * sfg.polar(3.339, -17.3))
    assert sweep_of(amp, None).branches.topology.plans is plans


def test_a_parent_sees_a_swap_in_a_subcircuit_that_was_solved_alone():
    inner = sfg.cascade(blocks.Attenuator(1))
    outer = sfg.cascade(sfg.cascade(inner), blocks.Attenuator(2))
    for loss_db in (1, 5, 7):
        inner.replace("block1", blocks.Attenuator(loss_db))
        close(sfg.insertion_loss_db(inner), loss_db)
        close(sfg.insertion_loss_db(outer), loss_db + 2)


def test_a_change_inside_a_subcircuit_is_seen():
    inner = sfg.cascade(blocks.Attenuator(1))
    outer = sfg.cascade(inner, inner)
    close(sfg.insertion_loss_db(outer), 2)
    inner.replace("block1", blocks.Attenuator(2))
    close(sfg.insertion_loss_db(outer), 4)
    twin = copy.copy(outer)
    outer.replace("block1/block1", blocks.Attenuator(5))
    close([sfg.insertion_loss_db(x)[0] for x in (outer, inner, twin)], [7, 2, 4])


def test_anything_serves_as_a_block(fet):
    class Mine:
        nports = 2

        def scattering(self, f):
            return fet.at(f).s

    @dataclass(frozen=True)
    class Delay(sfg.Block):
        seconds: float
        nports = 2

        def scattering(self, f):
            return [[0, 0], [np.exp(-2j * np.pi * f * self.seconds), 0]]

    close(sfg.cascade(Mine()).solve(fet.f).s, fet.s)
    close(sfg.cascade(Mine()).solve(fet.f[:2]).s, fet.s[:2])
    close(sfg.cascade(fet.to_skrf()).solve().s, fet.s)
    close(Delay(0.25e-9).at(1e9).s[0], [[0, 0], [-1j, 0]])


def test_different_grids_are_solved_over_their_overlap():
    one, other = (
        blocks.Line(50, 30, 1e9).at(f) for f in ([1e9, 2e9, 3e9, 4e9], [2.5e9, 3.5e9, 4.5e9, 5e9])
    )
    result = sfg.cascade(one, other).solve()
    assert result.f.tolist() == [2.5e9, 3e9, 3.5e9, 4e9]
    close(result.s[:, 1, 0], sfg.polar(1, -60 * result.f / 1e9))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda c: c.connect("pda.2", "amp.1"), "no block named 'pda'; did you mean 'pad'"),
        (lambda c: c.connect("pad.3", "amp.1"), "pad.3.*ports 1 to 2"),
        (lambda c: c.connect("pad.0", "amp.1"), "pad.0.*ports 1 to 2"),
        (lambda c: c.connect("pad", "amp"), "not a port"),
        (lambda c: c.connect("pad.1", "amp.1"), "pad.1 is exposed already"),
        (lambda c: c.connect("amp.1", "amp.1"), "used twice"),
        (lambda c: c.solve(), "not wired: port pad.2, amp.1, amp.2"),
        (lambda c: c.add("self", c), "contain itself"),
        (lambda c: c.add("pad", blocks.Load()), "already"),
        (lambda c: c.add("x", blocks.Load), "is a class"),
        (lambda c: c.add("x", "part.s2p"), "read_touchstone"),
        (lambda c: c.replace("pad", blocks.Load()), "has 2 ports"),
        (lambda c: c.terminate("pad.2", z=50, gamma=0), "not both"),
        (lambda c: c.terminate("pad.2", z=np.nan), "finite"),
        (lambda c: c.expose("pad.2", z0=-50), "positive"),
    ],
)
def test_mistakes_are_named_and_change_nothing(fet, mistake, message):
    circuit = wired({"pad": blocks.Attenuator(0), "amp": fet}, [], ["pad.1"])
    with pytest.raises(SfgError, match=message):
        mistake(circuit)
    circuit.connect("pad.2", "amp.1")
    circuit.expose("amp.2")
    close(circuit.solve().s, fet.s)


def test_a_circuit_cannot_contain_itself_through_another():
    inner = sfg.cascade(blocks.Attenuator(1))
    with pytest.raises(SfgError, match="contain itself"):
        inner.replace("block1", sfg.cascade(inner))


@pytest.mark.parametrize(
    ("parts", "f", "message"),
    [
        (
            [sfg.Network([1e9, 2e9], np.eye(2)), sfg.Network([3e9, 4e9], np.eye(2))],
            None,
            "do not overlap",
        ),
        ([sfg.Network([1e9, 2e9], np.eye(2))], 3e9, "'block1'.*3 GHz.*1 GHz to 2 GHz"),
        ([blocks.Capacitor(1e-12)], None, "give the frequencies"),
        ([blocks.Function(lambda f: np.eye(3))], 1e9, "'block1'.*wrong shape"),
        ([blocks.Function(lambda f: np.array([[f, f], [f, f]]))], [1e9, 2e9], "wrong shape"),
        ([blocks.Function(lambda f: [[0, 1 / f], [0, 0]])], [0, 1], "'block1'.*infinite at 0 Hz"),
        ([blocks.Symbolic()], 1e9, "symbols"),
        ([blocks.Attenuator(1)], [2e9, 1e9], "must rise"),
    ],
)
def test_solving_names_the_cause(parts, f, message):
    with pytest.raises(SfgError, match=message):
        sfg.cascade(*parts).solve(f)
