"""Lumped circuits that are solved by their nodes, against node equations and closed forms."""

import json
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import sfg
from sfg import SfgError, blocks
from sfg.circuit import island
from tests.circuit.lumped_circuits import by_nodes, plane, random_element, tangle
from tests.helpers import ROOT, F, close, near, on_nodes, rngs


@given(rngs)
def test_any_elements_among_networks(rng):
    parts, ports = tangle(rng, F)
    close(on_nodes(parts, ports).solve(F).s, by_nodes(parts, ports, F))


def test_a_plane_agrees_with_ngspice(routes, backend):
    stored = json.loads((ROOT / "tests/data/spice/plane.json").read_text())
    found = on_nodes(*plane(8)).solve(stored["f"]).s
    close(found, np.array(stored["real"]) + 1j * np.array(stored["imaginary"]))
    assert routes == ["islands"]


@given(rngs)
@settings(max_examples=5)
def test_values_far_apart_with_shorts_and_at_dc(rng):
    f = [0, 1, 1e9]
    parts, ports = tangle(rng, f, nodes=9, count=26, decades=7, networks=0)
    for name, short in (("e0", blocks.Resistor(0)), ("e20", blocks.Inductor(0))):
        parts[name] = short, parts[name][1]
    close(on_nodes(parts, ports).solve(f).s, by_nodes(parts, ports, f, digits=120), 1e-13)


def test_at_dc_a_plane_is_its_resistors_in_parallel(routes):
    parts, ports = plane(6)
    resistors = [part for part, _ in parts.values() if isinstance(part, blocks.Resistor)]
    through = 1 / (1 + 25 * sum(1 / part.resistance for part in resistors))
    close(on_nodes(parts, ports).solve(0).s[0], through - np.eye(2), 1e-15)
    assert routes == ["islands"]


@pytest.mark.parametrize(
    "short", [blocks.Inductor(1e-7, shunt=True), blocks.Resistor(0, shunt=True)]
)
def test_nothing_leaks_past_a_short(routes, short):
    section = blocks.Inductor(8e-9), blocks.Capacitor(3e-12, shunt=True)
    chain = sfg.cascade(blocks.Resistor(10), short, *section * 20)
    solved = chain.solve([0, 2e10])
    assert solved.s[0, 1, 0] == 0
    assert (0 < abs(solved.s[1, 1, 0]) < 1e-50) == isinstance(short, blocks.Inductor)
    assert sfg.noise_figure(chain, 0) == np.inf
    assert set(routes) == {"islands"}


def test_crystals_in_their_pass_band(routes):
    parts = {}
    for k in range(8):
        here, there = f"n{k}", f"n{k + 1}"
        parts[f"l{k}"] = blocks.Inductor(0.02), (here, f"a{k}")
        parts[f"c{k}"] = blocks.Capacitor(1 / (0.02 * (2e7 * np.pi) ** 2)), (f"a{k}", f"b{k}")
        parts[f"r{k}"] = blocks.Resistor(8), (f"b{k}", there)
        parts[f"shunt{k}"] = blocks.Capacitor(1e-10), (there, "gnd")
    f, ports = [1e7, 1e7 + 500], ["n0", "n8"]
    close(on_nodes(parts, ports).solve(f).s, by_nodes(parts, ports, f, digits=40))
    assert routes == ["islands"]


def test_nodes_that_float_at_dc_need_no_second_solve(routes):
    parts = {f"c{k}": (blocks.Capacitor(1e-12), (k + 1, k + 2)) for k in range(30)}
    close(on_nodes(parts, [1, 31]).solve(0).s[0], np.eye(2), 1e-15)
    assert routes == ["islands"]


def test_a_stop_band_keeps_its_digits():
    section = blocks.Inductor(8e-9), blocks.Capacitor(3e-12, shunt=True)
    jw = 2j * np.pi * 2e10
    abcd = np.array([[1, jw * 8e-9], [0, 1]]) @ np.array([[1, 0], [jw * 3e-12, 1]])
    (a, b), (c, d) = np.linalg.matrix_power(abcd, 20)
    through = sfg.cascade(*section * 20).solve(2e10).s[0, 1, 0]
    near(through, 2 / (a + b / 50 + c * 50 + d), 1e-12)
    assert abs(through) < 1e-50


@pytest.mark.parametrize("detuning", [0, 1e-12, 1e-8, 1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("with_a_short", [False, True])
def test_admittances_that_cancel_at_a_node(routes, detuning, with_a_short):
    parts, ports = plane(4, resistance=None)
    if with_a_short:
        parts["LX1_2"] = blocks.Resistor(0), parts["LX1_2"][1]
    # The corner has two inductors and a capacitor, and is absorbed first.
    inverse_inductance = sum(1 / parts[name][0].inductance for name in ("LX3_0", "LY3_1"))
    resonance = np.sqrt(inverse_inductance / parts["C3_0"][0].capacitance) / (2 * np.pi)
    f = [1e9, resonance * (1 + detuning)]
    close(on_nodes(parts, ports).solve(f).s, by_nodes(parts, ports, f, digits=60), 1e-11)
    assert with_a_short or routes == ["islands"]


def test_references_loads_and_subcircuits_mean_what_they_do_in_a_small_circuit(routes):
    rng = np.random.default_rng(3)
    parts, (first, last) = plane(4)
    inner = on_nodes(parts, [])
    for node, z0 in ((first, 20 + 5j), (last, 75), ("n1_2", 30 - 10j), ("n2_1", 10), ("n3_0", 90)):
        inner.expose(node=node, z0=z0)
    outer = sfg.Circuit()
    outer.add("plane", inner)
    outer.add("c", blocks.Capacitor(1e-12, shunt=True))
    outer.add("l", random_element(rng))
    outer.connect("plane.2", "c.1", "l.1")
    outer.terminate("plane.3", gamma=0.3j)
    outer.terminate("plane.4", z=15 + 40j)
    outer.terminate("plane.5", z="short")
    outer.terminate("l.2")
    outer.expose("plane.1")
    outer.expose("c.2", z0=35 - 20j)
    found, dense = outer.solve(F), outer.solve(F, method="dense")
    close(found.s, dense.s)
    close(found.z0, dense.z0, 0)
    close(outer.entries(F, inputs=[2], outputs=[1, 2]), dense.s[:, :, 1:])
    assert routes == ["islands", "whole", "islands"]


def test_islands_apart_from_each_other(routes):
    one, other = on_nodes(*plane(4, 1)), on_nodes(*plane(4, 2))
    chain = sfg.cascade(one, blocks.Amplifier(6), other, blocks.Isolator(), one)
    close(chain.solve(F).s, chain.solve(F, method="dense").s)
    assert routes == ["islands", "whole"]


@dataclass(frozen=True)
class Doubled(blocks.Resistor):
    def scattering(self, f):
        return blocks.Resistor(2 * self.resistance).scattering(f)


def test_each_kind_of_replacement_counts():
    parts, ports = plane(4)
    circuit = on_nodes(parts, ports)
    circuit.solve(F)
    changes = [
        ("LX1_1", blocks.Inductor(7e-9, q=20), None),
        ("LY1_2", blocks.Capacitor(0), blocks.Resistor(1e300)),
        ("C2_2", blocks.Resistor(0), blocks.Resistor(1e-20)),
        ("R1_1", Doubled(10), blocks.Resistor(20)),
        ("LX2_1", blocks.LaplaceImpedance("3 + 1e-9*s"), blocks.Inductor(1e-9, 2 * np.pi / 3, 1e9)),
        ("LX3_1", blocks.Impedance("open"), blocks.Resistor(1e300)),
        ("R0_1", blocks.Impedance(-300), None),
    ]
    for name, new, same in changes:
        circuit.replace(name, new)
        parts[name] = same or new, parts[name][1]
        close(circuit.solve(F).s, by_nodes(parts, ports, F))


def test_a_series_element_may_become_a_shunt_one():
    chain = sfg.cascade(*[blocks.Resistor(2)] * 30)
    chain.solve()
    chain.replace("block30", blocks.Resistor(50, shunt=True))
    close(sfg.z_in(chain), 58 + 25)


def test_an_island_that_oscillates_alone_is_solved_with_its_load():
    parts = {f"r{k}": (blocks.Resistor(1), (k + 1, k + 2)) for k in range(30)}
    circuit = on_nodes(parts | {"negative": (blocks.Impedance(-80), (31, "gnd"))}, [])
    circuit.expose(node=1, z0=75)
    close(circuit.solve().s, (-50 - 75) / (-50 + 75))
    with pytest.raises(sfg.OscillationError, match="through .*(r0|negative)"):
        on_nodes(parts | {"negative": (blocks.Impedance(-80), (31, "gnd"))}, [1]).solve()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (blocks.Resistor(sympy.Symbol("R")), "block 'R1_1'.* holds symbols"),
        (blocks.LaplaceImpedance("log(s - s)/0"), "block 'R1_1'"),
    ],
)
def test_an_error_names_the_element(bad, message):
    with pytest.raises(SfgError, match=message):
        on_nodes(*plane(4)).with_values({"R1_1": bad}).solve(1e9)


def test_a_long_sweep_in_runs_and_with_a_bar(monkeypatch):
    monkeypatch.setattr(island, "_RUN_BYTES", 1)
    parts, ports = plane(4)
    f = np.linspace(1e8, 9e9, 150)
    for progress in (False, True):
        close(on_nodes(parts, ports).solve(f, progress=progress).s, by_nodes(parts, ports, f))


def test_a_solved_plane_can_be_pickled():
    circuit = on_nodes(*plane(4))
    solved = circuit.solve(F)
    close(pickle.loads(pickle.dumps(circuit)).solve(F).s, solved.s, 0)
    near(sfg.noise_figure(pickle.loads(pickle.dumps(solved))), sfg.noise_figure(circuit, F))
