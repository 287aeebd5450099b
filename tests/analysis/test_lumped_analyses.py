"""The noise and the sensitivity of large lumped circuits, against their node equations."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import SfgError, blocks
from sfg.flow.solver import mesh_pivoted
from tests.circuit.lumped_circuits import by_nodes, impedance, node_matrix, plane, tangle
from tests.helpers import F, close, near, noisy_two_port, on_nodes, rngs


def kelvin_at_the_input(parts, ports, name, f=F):
    """An element's noise current, against that of the source's 50 Ω, both seen at port 2."""
    part, (start, end) = parts[name]
    found = []
    for k in range(len(f)):
        y, row = node_matrix(parts, ports, f, k)
        to_output = np.append(np.linalg.inv(y)[row[ports[1]]], 0)
        own = (
            abs(to_output[row[start]] - to_output[row[end]]) ** 2 * (1 / impedance(part, f[k])).real
        )
        found.append(290 * own / (abs(to_output[row[ports[0]]]) ** 2 / 50))
    return np.array(found)


def slope_by_nodes(parts, ports, parameter, f=F):
    name, field = parameter.split(".")
    part, nodes = parts[name]
    value = getattr(part, field)
    below, above = (
        by_nodes(parts | {name: (dataclasses.replace(part, **{field: x}), nodes)}, ports, f)
        for x in (value * (1 - 1e-6), value * (1 + 1e-6))
    )
    return (above - below)[:, 1, 0] / 2e-6, value


@given(rngs)
@settings(max_examples=10)
def test_each_elements_share_of_the_noise(rng):
    parts, ports = tangle(rng, F)
    circuit = on_nodes(parts, ports)
    found = sfg.noise(circuit, F, temperatures={"e3": 29})
    for name in ("e0", "e3", "e17", "e35"):
        expected = kelvin_at_the_input(parts, ports, name) / (10 if name == "e3" else 1)
        close(found.budget[name] / found.temperature, expected / found.temperature, 1e-9)
    # At one temperature throughout, it is in equilibrium with its ports.
    s = by_nodes(parts, ports, F)[:, :2, :2]
    close(sfg.noise(circuit, F).correlation / 290, np.eye(2) - s @ s.conj().swapaxes(1, 2))


def test_the_budget_lists_every_block_in_order(routes):
    circuit = on_nodes(*plane(4))
    names = list(sfg.noise(circuit, F).budget)
    assert routes == ["islands"]
    assert names == list(circuit.evaluate(F).blocks)


def test_a_solved_plane_keeps_its_noise_before_an_amplifier(routes):
    circuit, amplifier = on_nodes(*plane(5)), noisy_two_port(np.random.default_rng(0))
    alone = circuit.solve(F)
    bare = sfg.Network(F, alone.s)
    expected = sfg.noise_figure(sfg.cascade(bare, amplifier))
    routes.clear()
    chain = sfg.cascade(circuit, amplifier)
    near(sfg.noise_figure(chain), expected)
    near(chain.solve().noise.rn, sfg.noise(chain).parameters.rn)
    assert set(routes) == {"islands"}


def test_noise_deep_in_a_stop_band_and_at_dc():
    parts, ports = plane(5)
    f = [1e9, 6e10]
    circuit = on_nodes(parts, ports)
    expected = sum(kelvin_at_the_input(parts, ports, x, f) for x in parts if x.startswith("R"))
    assert expected[1] > 1e20
    near(sfg.noise(circuit, f).temperature, expected, 1e-8)
    near(sfg.noise_figure(circuit.solve(f)), 1 + expected / 290, 1e-8)
    conductance = sum(1 / part.resistance for x, (part, _) in parts.items() if x.startswith("R"))
    near(sfg.noise_figure(circuit, 0), 1 + 50 * conductance)


@pytest.mark.parametrize("by_waves", [False, True])
def test_both_where_admittances_cancel(routes, monkeypatch, by_waves):
    parts, ports = plane(4)
    if by_waves:
        monkeypatch.setattr(mesh_pivoted, "_LARGEST_WEIGHT", 0)
    del parts["R3_0"]
    inverse_inductance = sum(1 / parts[name][0].inductance for name in ("LX3_0", "LY3_1"))
    f = [1e9, np.sqrt(inverse_inductance / parts["C3_0"][0].capacitance) / (2 * np.pi)]
    circuit = on_nodes(parts, ports)
    near(sfg.noise(circuit, f).budget["R2_1"], kelvin_at_the_input(parts, ports, "R2_1", f))
    assert ("whole" in routes) == by_waves
    expected, value = slope_by_nodes(parts, ports, "LY2_2.inductance", f)
    close(sfg.sensitivity(circuit, f).derivatives["LY2_2.inductance"] * value, expected, 1e-7)


def test_an_active_element_is_named():
    circuit = on_nodes(*plane(4)).with_values({"R1_1": blocks.Impedance(-500)})
    with pytest.raises(SfgError, match="block 'R1_1' is active"):
        sfg.noise(circuit, F)


def test_an_element_may_be_given_a_figure():
    chain = sfg.cascade(*[blocks.Resistor(0)] * 30)
    near(sfg.noise_figure(chain, figures_db={"block7": 10}), 10)


@given(rngs)
@settings(max_examples=6)
def test_the_derivative_by_any_argument(rng):
    parts, ports = tangle(rng, F)
    found = sfg.sensitivity(on_nodes(parts, ports), F)
    close(found.value, by_nodes(parts, ports, F)[:, 1, 0])
    for parameter in rng.choice(list(found.derivatives), 8):
        expected, value = slope_by_nodes(parts, ports, parameter)
        close(found.derivatives[parameter] * value, expected, 1e-7)


def test_a_variable_and_a_block_outside_need_no_whole_graph(routes):
    parts, ports = plane(4)
    shared = sfg.Variable("C", 1e-12)
    parts |= {x: (blocks.Capacitor(shared), parts[x][1]) for x in ("C1_1", "C2_3")}
    chain = sfg.cascade(on_nodes(parts, ports), blocks.Attenuator(3))
    found = sfg.sensitivity(chain, [0, *F])
    assert set(routes) == {"islands"}
    each = [slope_by_nodes(parts, ports, f"{x}.capacitance")[0] for x in ("C1_1", "C2_3")]
    close(found.derivatives["C"][1:] * 1e-12, sum(each) * 10 ** (-3 / 20), 1e-8)
    close(found.derivatives["block2.loss_db"], -found.value * np.log(10) / 20, 1e-8)
    assert found.derivatives["block1/LX1_1.inductance"][0] == 0


@pytest.mark.parametrize("ohms", [1e-4, 1e-5, 1e-9, 1e-13, 1e-16])
def test_the_slope_by_a_resistor_that_is_nearly_a_short(ohms):
    chain = sfg.cascade(
        *[blocks.Resistor(3)] * 20, blocks.Resistor(ohms), *[blocks.Resistor(4)] * 10
    )
    found = sfg.sensitivity(chain, parameters="block21.resistance")
    near(found.derivatives["block21.resistance"], -100 / (200 + ohms) ** 2, 1e-7)


def test_a_short_and_the_branches_have_slopes_too():
    chain = sfg.cascade(*[blocks.Resistor(0), blocks.Resistor(5)] * 20)
    found = sfg.sensitivity(chain, parameters=["block1.resistance", "block2.resistance"])
    chain.replace("block2", blocks.Resistor(500))
    near(list(found.derivatives.values()), -100 / 200**2, 1e-6)
    # Its first element is a through, and all that follows it passes half of a wave.
    close(found.branches["block1.S21"], 0.5)
