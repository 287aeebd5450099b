import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import blocks
from sfg.circuit.adapt import sweep_of
from sfg.flow.graph import from_branches
from sfg.flow.solver import engine
from tests.helpers import (
    R,
    build,
    by_kirchhoff,
    close,
    mesh,
    random_netlist,
    random_network,
    rngs,
    wired,
)

METHODS = ["reduce", "mason", "dense"]


@pytest.mark.parametrize("kind", ["lossy", "lossless", "active"])
@pytest.mark.parametrize("seed", range(15))
def test_every_method_agrees_with_kirchhoff_and_scikit_rf(backend, kind, seed):
    netlist = random_netlist(np.random.default_rng(seed), kind, count=3)
    circuit, expected = build(*netlist), by_kirchhoff(*netlist)
    for method in METHODS:
        close(circuit.solve(method=method).s, expected)
    close(sfg.mason(circuit.graph(), "a1", "b2").gain, expected[:, 1, 0])
    assert sfg.crosscheck(circuit).max_error < 1e-10


@given(rngs, st.sampled_from(["lossy", "lossless", "active"]), st.integers(2, 60))
def test_larger_circuits(rng, kind, count):
    netlist = random_netlist(rng, kind, count)
    circuit, expected = build(*netlist), by_kirchhoff(*netlist)
    close(circuit.solve().s, expected)
    close(circuit.entries(inputs=[2], outputs=[2, 1]), expected[:, [1, 0]][:, :, [1]])


def test_a_dense_many_port(backend):
    rng = np.random.default_rng(0)
    networks = [random_network(rng, 70, z0=50), *(random_network(rng, 1, z0=50) for _ in range(67))]
    netlist = (
        networks,
        [[(0, k + 2), (k, 0)] for k in range(1, 68)],
        [],
        [([(0, k)], 50) for k in range(3)],
    )
    close(build(*netlist).solve().s, by_kirchhoff(*netlist))


@pytest.mark.parametrize("gap", [0, 1e-15, 1e-12, 1e-9, 1e-6, 1e-3])
def test_a_divisor_near_zero_is_pivoted_round(backend, gap):
    matrix = np.array([[1 - gap, 0.7j, 0.2], [0.5, 1 - gap, 0.3], [0.1j, 0.6, 1 - gap]])
    topology, gains = from_branches(
        3, [(j, i, matrix[i, j]) for i, j in np.ndindex(3, 3)], (0,), (2,)
    )
    close(
        engine.solve(topology, gains, [0], [2]).item(),
        np.linalg.inv(np.eye(3) - matrix)[2, 0],
        1e-11,
    )
    close(np.exp(engine.log_determinant(topology, gains)), np.linalg.det(np.eye(3) - matrix), 1e-11)


@pytest.mark.parametrize("method", METHODS)
class TestCircuitsThatBreakSolvers:
    def test_branch_line(self, backend, method):
        arms = {
            name: blocks.Line(z0, 90, 1e9)
            for name, z0 in zip("abcd", [50 * R, 50] * 2, strict=True)
        }
        ring = wired(arms, [], ["d.2 a.1", "a.2 b.1", "b.2 c.1", "c.2 d.1"])
        column = ring.solve([0, 0.9e9, 1e9, 2e9], method=method).s[:, :, 0]
        close(
            column[[0, 2, 3]], [[-0.5, 0.5, 0.5, 0.5], [0, -1j * R, -R, 0], [-0.5, -0.5, 0.5, -0.5]]
        )
        close(
            column[1],
            [-0.04550 + 0.18644j, 0.23455 - 0.61602j, -0.65285 - 0.26465j, -0.15537 - 0.09103j],
            1e-5,
        )

    def test_two_junctions_joined_twice_are_a_through(self, backend, method):
        pair = wired(
            dict.fromkeys("ab", blocks.Junction(3)), ["a.2 b.2", "a.3 b.3"], ["a.1", "b.1"]
        )
        close(pair.solve(method=method).s[0], [[0, 1], [1, 0]])

    def test_two_capacitors_at_dc(self, backend, method):
        pair = sfg.cascade(blocks.Capacitor(1e-12), blocks.Capacitor(2e-12))
        close(pair.solve(0, method=method).s[0], np.eye(2))

    def test_an_oscillator_is_named(self, backend, method):
        amp = wired(
            {"amp": sfg.Network([1e9, 2e9], [[[0, 0.1], [3, 1]], [[0, 0.1], [3, 2]]])},
            [],
            ["amp.1"],
        )
        amp.terminate("amp.2", gamma=0.5)
        with pytest.raises(sfg.OscillationError, match="2 GHz, through amp"):
            amp.solve(method=method)


def test_near_the_trapped_modes_of_a_ring(backend):
    offsets = np.geomspace(1e-14, 1e-2, 13)
    f = 1e9 * np.concatenate([offsets, 2 + offsets])
    # Even and odd modes: a line between two open stubs, or two shorted ones.
    half = np.pi / 4 * f / 1e9
    cos, sin = np.cos(2 * half), np.sin(2 * half)
    reflections = []
    for y in (1j * np.tan(half), -1j / np.tan(half)):
        a, b, c = cos + 1j * R * sin * y, 1j * R * sin, 2 * y * cos + 1j * sin * (1 / R + R * y * y)
        reflections.append((b - c) / (2 * a + b + c))
    close(blocks.BranchLineCoupler(1e9).at(f).s[:, 0, 0], np.mean(reflections, axis=0), 1e-9)


def test_a_grid_is_absorbed_a_wire_at_a_time():
    sweep = sweep_of(mesh(np.random.default_rng(0), 8), None)
    paired = sweep.branches.topology
    plain = dataclasses.replace(paired, partners=(), plans={})
    found = [engine.solve(x, sweep.gains, x.inputs, x.outputs) for x in (paired, plain)]
    close(found[0], sweep.solve(paired.inputs, paired.outputs, "dense"))
    assert engine.planned_work(paired, 4) < 0.7 * engine.planned_work(plain, 4)
