"""A circuit that is changed and solved again and again, against Kirchhoff's laws each time."""

import threading
import warnings
from dataclasses import dataclass, field

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import SfgWarning, blocks
from sfg.circuit import flat, shortcuts
from tests.circuit.lumped_circuits import by_nodes, plane, random_element
from tests.helpers import (
    F,
    build,
    by_kirchhoff,
    close,
    mismatched_chain,
    near,
    noisy_two_port,
    on_nodes,
    random_netlist,
    random_network,
    rngs,
)


def long_chain(seed=0):
    return mismatched_chain(np.random.default_rng(seed), 60)


def anew(circuit, f=None):
    """By one linear solve of a circuit that is wired anew from the same parts."""
    return sfg.cascade(*circuit.blocks.values()).solve(f, method="dense")


def settled(circuit, name="block7", f=None):
    """After so many changes of one block that the rest has been reduced."""
    for ohms in (1, 2, 3, 4):
        circuit.replace(name, blocks.Resistor(ohms))
        circuit.solve(f)
    return circuit


@given(rngs)
@settings(max_examples=15)
def test_any_run_of_changes(rng):
    networks, joins, loads, exposed = random_netlist(rng, count=40)
    circuit = build(networks, joins, loads, exposed)
    favourites = rng.integers(len(networks), size=2)
    for _ in range(9):
        k = rng.choice(favourites) if rng.random() < 0.85 else rng.integers(len(networks))
        networks[k] = random_network(rng, networks[k].nports)
        changes = {f"n{k}": networks[k]}
        if loads and rng.random() < 0.3:
            ((block, port),), z = loads[0]
            loads[0] = loads[0][0], 1.1 * z
            changes[f"n{block}.{port + 1}.z"] = 1.1 * z
        circuit = circuit.with_values(changes)
        found = circuit.solve()
    close(found.s, by_kirchhoff(networks, joins, loads, exposed))


def test_it_happens_by_itself_through_replace(routes):
    chain = settled(long_chain())
    assert routes[-2:] == ["remainder", "remainder"]
    found = chain.solve()
    close(found.s, anew(chain).s)
    close(chain.entries(inputs=[2], outputs=[1]), found.s[:, :1, 1:])


@pytest.mark.parametrize("from_the_last", [False, True])
def test_it_happens_by_itself_through_variables(routes, from_the_last):
    knobs = {f"block{k}": blocks.Capacitor(sfg.Variable(f"C{k}", "9 pF")) for k in (3, 40)}
    circuit = version = long_chain().with_values(knobs)
    for k in range(1, 9):
        version = (version if from_the_last else circuit).with_values(
            {f"C{(3, 40)[k % 2]}": k * 1e-12}
        )
        found = version.solve()
    assert routes[-1] == "remainder"
    close(found.s, anew(version).s)


def test_an_element_of_a_plane_may_become_any_block(routes):
    rng = np.random.default_rng(0)
    parts, ports = plane(5)
    circuit = on_nodes(parts, ports)
    for k in range(6):
        new = random_element(rng) if k < 4 else random_network(rng)
        circuit.replace("LX2_2", new)
        close(circuit.solve(F).s, by_nodes(parts | {"LX2_2": (new, parts["LX2_2"][1])}, ports, F))
    assert routes[-3:] == ["remainder"] * 3


@dataclass(frozen=True)
class Alike(sfg.Block):
    """Any two compare as equal."""

    through: float = field(compare=False)
    nports = 2
    is_repeatable = True

    def scattering(self, f):
        return [[0, 0.1], [self.through, 0]]


def test_no_other_change_is_missed():
    inner, gain = sfg.cascade(blocks.Attenuator(1), blocks.Resistor(5)), [0.9]
    live = blocks.Function(lambda f: np.array([[0.1, 0.2], [gain[0], 0]]), nports=2)
    chain = long_chain().with_values({"block20": inner, "block30": Alike(0.5), "block40": live})
    changes = [
        lambda: inner.replace("block2", blocks.Inductor("3n")),
        lambda: inner.replace("block1", blocks.Stub(40, 30, 1e9)),
        lambda: chain.replace("block20/block2", blocks.Capacitor("3p")),
        lambda: chain.replace("block30", Alike(0.7)),
        lambda: gain.insert(0, 0.4),
        lambda: chain.replace("block7", blocks.Isolator()),
        lambda: chain.replace("block7", blocks.Stub(40, 30, 1e9)),
    ]
    for change in changes:
        for _ in range(10):  # long enough for preparing to pay
            settled(chain)
        change()
        near(chain.solve().s, anew(chain).s, 1e-8)
    near(settled(chain).solve(F[1:3]).s, anew(chain).s[1:3], 1e-8)


def test_copies_do_not_see_each_others_changes():
    chain = settled(long_chain())
    other = settled(chain.with_values({"block50": blocks.Attenuator(6)}))
    for circuit in (chain, other, chain, other):
        near(circuit.solve().s, anew(circuit).s, 1e-8)


def test_the_references_follow_the_changing_block(routes):
    rng, chain = np.random.default_rng(1), long_chain()
    for _ in range(5):
        new = random_network(rng)
        chain.replace("block1", new)
        found = chain.solve()
    assert routes[-1] == "remainder"
    close(found.z0[:, 0], new.z0[:, 0], 0)
    close(found.s, anew(chain).s)


def test_the_sweep_follows_the_changing_block():
    chain = settled(long_chain())
    chain.replace("block7", blocks.Attenuator(1).at(F[1:4]))
    close(chain.solve().f, F[1:4], 0)


def test_the_result_keeps_the_noise_of_every_part():
    chain = settled(long_chain().with_values({"block2": noisy_two_port(np.random.default_rng(0))}))
    with pytest.warns(SfgWarning, match="measurement error"):
        near(sfg.noise_figure(chain.solve()), sfg.noise_figure(chain), 1e-7)


@pytest.mark.parametrize("left_over", [0, 1e-12, 1e-7, 1e-3])
def test_a_rest_that_oscillates_alone(left_over):
    """Into the 50 Ω of the changing block's port, its resistances add up to nothing."""
    wires = [blocks.Line(50, 0, 1e9)] * 40
    chain = sfg.cascade(
        blocks.Resistor(0), *wires, blocks.Impedance(-30), blocks.Load(z=-20 + left_over)
    )
    for ohms in (10, 20, 30, 40, 60):
        chain.replace("block1", blocks.Resistor(ohms))
        close(sfg.z_in(chain, F), ohms - 50 + left_over)


@pytest.mark.parametrize(("gain", "route"), [(1e3, "remainder"), (1e5, "whole")])
def test_feedback_that_would_undo_a_huge_gain_is_solved_whole(routes, gain, route):
    amplifier = sfg.Network(F, [[0, 0], [-gain, 0]])
    core = {"amplifier": (amplifier, ("in", "out"))}
    wires = {
        f"wire{k}": (blocks.Line(50, 0, 1e9), (k + 1, k + 2 if k < 59 else "in")) for k in range(60)
    }
    circuit = on_nodes(core | wires | {"feedback": (blocks.Resistor(1), ("in", "out"))}, [1, "out"])
    settled(circuit, "feedback")
    assert routes[-1] == route
    core["feedback"] = blocks.Resistor(4), ("in", "out")
    close(circuit.solve().s, by_nodes(core, ["in", "out"], F))


def test_an_oscillation_names_the_blocks():
    wires = [blocks.Line(50, 0, 1e9)] * 40
    chain = settled(sfg.cascade(blocks.Resistor(0), *wires, blocks.Load(z=10)), "block1", F)
    chain.replace("block1", blocks.Impedance(-60))
    with pytest.raises(sfg.OscillationError, match="through block") as caught:
        chain.solve(F)
    assert "//" not in str(caught.value)


@pytest.mark.parametrize("with_the_input", [False, True])
@pytest.mark.parametrize("as_loads", [False, True])
def test_a_deep_stop_band_is_not_lost_beside_the_way_round(with_the_input, as_loads):
    lines = {f"line{k}": (blocks.Line(50, 2, 1e9), (k + 1, k + 2)) for k in range(200)}
    circuit = on_nodes(lines, [1, 201])
    for k in range(4):
        circuit.add(f"r{k}", blocks.Resistor(0))
        circuit.connect(f"r{k}.1", node=45 * k + 5)
        circuit.terminate(f"r{k}.2", z=0)
    for ohms in (1, 2, 3, 1e-4):
        values = {f"r{k}.2.z" if as_loads else f"r{k}.resistance": ohms for k in range(4)}
        values |= {"line0.degrees": ohms} if with_the_input else {}
        through = circuit.with_values(values).solve(1e9).s[0, 1, 0]
    # Quarter waves apart, they multiply.
    near(abs(through), 2 * (1e-4 / 50) ** 4, 1e-4)


def test_a_faint_transmission_that_keeps_its_digits_needs_no_whole_solve(routes):
    chain = sfg.cascade(*[blocks.Attenuator(3)] * 200)
    for loss in (1, 2, 4, 5):
        found = chain.with_values({"block9.loss_db": loss, "block99.loss_db": loss}).solve()
    near(sfg.db20(found.s[:, 1, 0]), -604)
    assert routes[-1] == "remainder"


def test_the_rest_warns_a_circuit_once_though_a_copy_may_have_prepared_it(routes):
    out_of_range = blocks.Microstrip(width="30 mm", length="1 mm", height="20 mm", er=10)
    chain = long_chain().with_values({"block30": out_of_range})
    with warnings.catch_warnings(action="ignore"):
        settled(chain.with_values({}))
    chain.replace("block7", blocks.Resistor(9))
    with pytest.warns(SfgWarning, match="higher mode"):
        chain.solve()
    assert routes[-1] == "remainder"
    settled(chain)


def test_preparing_leaves_the_warnings_of_other_threads_alone():
    class Slow(Alike):
        is_repeatable = True

        def scattering(self, f):
            other = threading.Thread(target=blocks.Capacitor, args=(1e-12, None, 1e9))
            other.start()
            other.join()
            sampled.append(f)
            return super().scattering(f)

    sampled, chain = [], long_chain().with_values({"block30": Slow(0.5)})
    with pytest.warns(SfgWarning, match="f0 has no effect") as caught:
        settled(chain)
    assert len(caught) == len(sampled) > 1


def test_two_sweeps_in_turn(routes):
    chain = long_chain()
    for ohms in range(1, 5):
        chain.replace("block7", blocks.Resistor(ohms))
        found = [chain.solve(f).s for f in (F, F[1:3])]
    assert routes[-2:] == ["remainder"] * 2
    near(found[1], anew(chain).s[1:3], 1e-8)


def test_a_composite_that_was_replaced_is_not_built_again():
    losses = {"old": 3}

    class FromATable(sfg.Composite):
        def circuit(self):
            return sfg.cascade(blocks.Attenuator(losses["old"]))

    chain = sfg.cascade(FromATable())
    chain.solve()
    chain.replace("block1", blocks.Attenuator(6))
    losses.clear()
    close(sfg.insertion_loss_db(chain), 6)


def test_a_doubtful_node_in_a_replaced_subcircuit_is_named_with_it():
    def stage(node):
        return on_nodes({"r": (blocks.Resistor(5), ("in", node))}, "in")

    chain = sfg.cascade(stage("open1"))
    chain.solve()
    chain.replace("block1", stage("typo"))
    with pytest.warns(SfgWarning, match="node 'typo' of 'block1' is named only once"):
        chain.solve()


def test_a_doubtful_node_is_reported_though_another_copy_was_laid_out():
    circuit = on_nodes({"r": (blocks.Resistor(5), "in outt")}, "in")
    with warnings.catch_warnings(action="ignore"):
        circuit.with_values({}).solve()
    with pytest.warns(SfgWarning, match="named only once"):
        circuit.with_values({}).solve()


@pytest.mark.parametrize("burst", [1, 6])
def test_changes_with_no_pattern_are_seldom_prepared_for(monkeypatch, burst):
    tries, prepare = [], shortcuts.remainder_of
    monkeypatch.setattr(shortcuts, "remainder_of", lambda *x: tries.append(1) or prepare(*x))
    rng, chain = np.random.default_rng(0), long_chain()
    for k in rng.integers(1, 61, 400 // burst).repeat(burst):
        chain.replace(f"block{k}", blocks.Resistor(rng.uniform(1, 2)))
        found = chain.solve(F)
    close(found.s, anew(chain, F).s)
    assert len(tries) < 12


def test_a_swap_for_a_part_that_is_wired_alike_keeps_the_layout(monkeypatch):
    stage = sfg.cascade(blocks.Stub(50, 10, 1e9), blocks.Resistor(5))
    chain = sfg.cascade(stage, blocks.Stub(50, 20, 1e9), stage)
    chain.solve(F)
    laid_out, flatten = [], flat.flatten_quietly
    monkeypatch.setattr(flat, "flatten_quietly", lambda x: laid_out.append(x) or flatten(x))
    stage.replace("block2", blocks.Resistor(9))
    version = chain.with_values({"block2.degrees": 70, "block3/block1.z0": 30})
    found = version.solve(F)
    assert not any("block3" in netlist.blocks for netlist in laid_out)
    stubs = blocks.Stub(50, 10, 1e9), blocks.Stub(50, 70, 1e9), blocks.Stub(30, 10, 1e9)
    plain = sfg.cascade(stubs[0], blocks.Resistor(9), stubs[1], stubs[2], blocks.Resistor(9))
    close(found.s, plain.solve(F).s)


def test_a_subcircuit_with_the_same_parts_and_other_wiring_is_laid_out_anew():
    rng = np.random.default_rng(0)
    part, pad = random_network(rng, z0=50), random_network(rng, z0=50)
    chain = sfg.cascade(sfg.cascade(part), pad)
    chain.solve()
    for z0 in (None, 20):
        turned = sfg.Circuit()
        turned.add("block1", part)
        turned.expose("block1.2", z0=z0)
        turned.expose("block1.1", z0=z0)
        chain.replace("block1", turned)
        close(chain.solve().s, anew(chain).s)
