"""Each quick way that the stability search takes, against the plain one."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.linalg import eig

import sfg
from sfg import blocks
from sfg.analysis.stability import sparse_loop, threads
from sfg.analysis.stability.balance import balanced_loops
from sfg.analysis.stability.eigenvalues import most_moved, without_noise
from sfg.analysis.stability.grid import with_points
from sfg.analysis.stability.margin import Tracks
from sfg.analysis.stability.passivity import largest_gain
from sfg.analysis.stability.sampler import SLIGHT_LOSS, Sampler, matrices_of
from sfg.analysis.stability.scope import scope_of
from sfg.analysis.stability.sources import Sources, side_by_side
from sfg.circuit.adapt import sweep_of
from tests.helpers import close, near, noise_like, rngs

F = np.geomspace(1e8, 4e10, 11)
FET = {"cgs": 3e-13, "cgd": 3e-14, "cds": 8e-14, "ri": 3, "rds": 200, "rg": 1, "tau": 1e-12}


def random_line(rng, kind):
    z0 = 50 if kind & 1 else rng.uniform(20, 120)
    loss_db = rng.uniform(0.1, 2) if kind & 2 else 0
    if kind & 4:
        return blocks.Line(z0, rng.uniform(5, 400), rng.uniform(1e9, 1e10), loss_db)
    f0 = rng.uniform(1e9, 1e10) if kind & 8 else None
    return blocks.Line(z0, None, f0, loss_db, length=rng.uniform(0.01, 1), er=rng.uniform(1, 9))


def dense_graph(topology, gains):
    """I − G at each point."""
    matrices = np.tile(np.eye(topology.size, dtype=complex), (gains.points, 1, 1))
    branches = gains.on_branches(topology, np.arange(gains.points))
    matrices[:, topology.heads, topology.tails] -= branches
    return matrices


def assert_same_sets(found, expected, tolerance):
    apart = abs(found[:, :, None] - expected[:, None, :])
    assert max(apart.min(axis=1).max(), apart.min(axis=2).max()) < tolerance


@settings(max_examples=10)
@given(rngs)
def test_the_sampler_gives_each_block_its_own_matrices(rng):
    lines = [random_line(rng, kind) for kind in rng.integers(16, size=4) for _ in range(3)]
    fets = [blocks.Phemt(gm=gm, **FET) for gm in (0.05, 0.07, 0.05)]
    parts = [*lines, lines[0], *fets, blocks.Isolator(), blocks.Capacitor(1e-12)]
    sweep = sweep_of(sfg.cascade(*(parts[k] for k in rng.permutation(len(parts)))), F)
    f = np.sort(rng.uniform(1e8, 4e10, 5))
    snapshot = Sampler(sweep).at(f)
    for k, leaf in enumerate(sweep.leaves):
        expected = leaf.at(f).s
        close(matrices_of(snapshot.sweep, k), expected, 1e-12)
        close(snapshot.damped.matrices[k][0] - (1 - SLIGHT_LOSS) * expected, 0, 1e-12)


def test_the_sampler_sees_a_branch_that_the_first_sweep_missed():
    class Notch(sfg.Block):
        nports = 2

        def scattering(self, f):
            return [[0.3 * (abs(f - 1.5e9) < 1e6), 0.1], [0.8j, 0]]

    circuit = sfg.cascade(blocks.Inductor(5e-9), Notch())
    sweep = Sampler(sweep_of(circuit, [1e9, 2e9])).at(np.array([1.5e9])).sweep
    topology = sweep.branches.topology
    close(sweep.solve(topology.inputs, topology.outputs)[0], circuit.solve([1.5e9]).s)


@pytest.mark.parametrize("detuning", [1e-3, 1e-6, 1e-9, 1e-12, 0])
def test_the_rest_of_a_large_circuit_is_right_as_a_mode_becomes_trapped(detuning, backend):
    """Two stubs short a half wave of line at 10 GHz, and so close it off."""
    short = blocks.Stub(50, 90, 1e10)
    cavity = [short, blocks.Line(70, 180, 1e10), short]
    stubs = [blocks.Stub(40 + k, 11 + 2 * k, 1e10) for k in range(16)]
    parts = [*stubs[:9], blocks.Isolator(), blocks.Phemt(gm=0.05, **FET), *cavity, *stubs[9:]]
    feedback = scope_of(sweep_of(sfg.cascade(*parts), F)).feedback
    f = np.array([3e9, 1e10 * (1 + detuning)])
    snapshot = feedback.sampler.at(f)
    rest = feedback.without(snapshot, list(feedback.active))
    around = rest.seen_from(feedback.ports(feedback.active))

    assert snapshot.sweep.branches.topology.size > 100
    close(around[:, 0, 0], sfg.cascade(*parts[:10]).solve(f).s[:, 1, 1])
    close(around[:, 1, 1], sfg.cascade(*parts[11:]).solve(f).s[:, 0, 0])


@settings(max_examples=5)
@given(rngs)
def test_the_determinant_of_the_rest_is_that_of_its_dense_matrix(rng):
    stubs = [blocks.Stub(rng.uniform(30, 90), rng.uniform(10, 80), 1e10) for _ in range(25)]
    circuit = sfg.cascade(*stubs[:20], blocks.Phemt(gm=0.05, **FET), *stubs[20:])
    feedback = scope_of(sweep_of(circuit, F)).feedback
    snapshot = feedback.sampler.at(np.sort(rng.uniform(1e9, 9e10, 4)))
    (fet,) = feedback.active
    matrices = dense_graph(snapshot.sweep.branches.topology, snapshot.damped)
    ports = feedback.ports([fet])
    matrices[:, ports] = np.eye(matrices.shape[1])[ports]  # nothing leaves a matched load
    near(np.exp(feedback.without(snapshot, [fet]).log_delta), np.linalg.det(matrices))


def random_chain(rng, shapes, points):
    """Blocks of these (ports, sources), each port of which sees only those beside it."""
    each = [
        Sources(
            rest=0.2 * noise_like(rng, points, ports, ports),
            emit=0.5 * noise_like(rng, points, ports, count),
            sense=0.5 * noise_like(rng, points, count, ports),
            own=0.2 * noise_like(rng, points, count, count),
            log_poles=np.zeros(points),
        )
        for ports, count in shapes
    ]
    size = sum(ports for ports, _ in shapes)
    return each, np.triu(np.tril(0.3 * noise_like(rng, points, size, size), 1), -1)


def assert_is_the_plain_loop(loop, each, around):
    whole = side_by_side(each)
    identity = np.eye(around.shape[1])
    idle = identity - whole.rest @ around
    ratio = whole.own + whole.sense @ around @ np.linalg.solve(idle, whole.emit)
    closed = np.linalg.det(idle) * np.linalg.det(np.eye(ratio.shape[1]) - ratio)
    assert_same_sets(loop.gains, np.linalg.eigvals(ratio), 1e-10)
    near(np.exp(loop.log_closed), closed)
    near(np.exp(loop.log_idle), np.linalg.det(identity - (1 - SLIGHT_LOSS) * whole.rest @ around))


def closed_sparsely(each, around):
    """The loop, and how many of its points went to dense algebra."""
    with mock.patch.object(sparse_loop, "close_loop", wraps=sparse_loop.close_loop) as dense:
        loop = sparse_loop.close_sparse_loop(each, around)
    return loop, sum(len(call.args[1]) for call in dense.call_args_list)


@settings(max_examples=10)
@given(rngs)
def test_a_sparse_loop_has_the_gains_of_its_return_ratio(rng):
    shapes = rng.permutation([(2, 1), (1, 1), (3, 2), (2, 1), (2, 0), (2, 1)]).tolist()
    each, around = random_chain(rng, shapes, 100)
    loop, dense_points = closed_sparsely(each, around)
    assert dense_points < 10
    assert_is_the_plain_loop(loop, each, around)


def test_a_point_with_a_small_divisor_goes_to_dense_algebra(backend):
    each, around = random_chain(np.random.default_rng(1), [(2, 1)] * 5, 100)
    for block in each:
        block.own[17] = 1 - 1e-9
    loop, dense_points = closed_sparsely(each, around)
    assert dense_points == 1
    assert_is_the_plain_loop(loop, each, around)


@given(rngs)
def test_the_bound_on_an_eigenvalue_is_above_its_condition_number(rng):
    size = rng.integers(2, 9)
    matrix = noise_like(rng, size, size) * 10 ** rng.uniform(-3, 0, (size, size))
    values, left, right = eig(matrix, left=True)
    conditions = 1 / abs((left.conj() * right).sum(axis=0))
    bounds = most_moved(matrix[None], values[None], 1 / np.linalg.norm(matrix))
    assert (bounds >= conditions * (1 - 1e-9)).all()


def test_only_the_eigenvalues_that_rounding_made_are_dropped():
    rng = np.random.default_rng(2)
    turn, _ = np.linalg.qr(noise_like(rng, 6, 6))
    five_at_zero = np.diag([1, 1, 1, 1, 0], 1) + np.diag([0, 0, 0, 0, 0, 0.05])
    small = np.diag(1e-3j ** np.linspace(1, 2, 6))
    noisy, clean = without_noise(turn @ np.array([five_at_zero, small]) @ turn.conj().T)
    near(np.sort(noisy), [0, 0, 0, 0, 0, 0.05])
    assert_same_sets(clean[None], small.diagonal()[None], 1e-15)


@given(rngs)
def test_balancing_undoes_any_scaling_and_keeps_the_eigenvalues(rng):
    matrices = np.triu(noise_like(rng, 3, 6, 6), -1)
    scales = 10 ** rng.uniform(-6, 6, (3, 6))
    balanced = balanced_loops(matrices * scales[:, :, None] / scales[:, None, :])
    near(balanced, balanced_loops(matrices))
    assert_same_sets(np.linalg.eigvals(balanced), np.linalg.eigvals(matrices), 1e-10)


@given(rngs)
def test_the_largest_gain_of_a_two_port_is_its_singular_value(rng):
    lossless, _ = np.linalg.qr(noise_like(rng, 5, 2, 2))
    s = np.concatenate([lossless, noise_like(rng, 5, 2, 2) * 10 ** rng.uniform(-9, 200, (5, 1, 1))])
    near(largest_gain(s), np.linalg.norm(s, 2, axis=(1, 2)), 1e-14)


def test_threads_keep_the_matrices_in_order(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 3)
    matrices = noise_like(np.random.default_rng(3), 401, 10, 10)
    assert (threads.in_threads(np.linalg.inv, matrices) == np.linalg.inv(matrices)).all()


def test_tracks_that_build_on_earlier_ones_are_those_made_afresh():
    parts = [(blocks.Phemt(gm=gm, **FET), blocks.Line(60, 40, 1e10)) for gm in (0.03, 0.05, 0.08)]
    feedback = scope_of(sweep_of(sfg.cascade(*sum(parts, ())), F)).feedback
    loci = feedback.loci(np.linspace(1e9, 4e10, 40))
    earlier = Tracks(loci, np.arange(39) % 5 > 0)
    finer = with_points(feedback, loci, np.array([5e8, 7.5e9, 7.6e9, 2.25e10, 5e10]))
    everywhere = np.ones(44, dtype=bool)
    assert (Tracks(finer, everywhere, earlier).end == Tracks(finer, everywhere).end).all()


@pytest.mark.parametrize(
    ("load", "is_passive"),
    [
        ({"z": 0}, True),
        ({"z": np.inf}, True),
        ({"z": 30j}, True),
        ({"gamma": -1}, True),
        ({"z": -1e-3}, False),
        ({"gamma": 1.001}, False),
    ],
)
def test_a_load_is_passive_up_to_a_full_reflection(load, is_passive):
    circuit = sfg.cascade(blocks.Attenuator(3), blocks.Inductor(1e-9))
    ended = sfg.Circuit()
    ended.add("pad", circuit)
    ended.expose("pad.1")
    ended.terminate("pad.2", **load)
    assert (sfg.loop_stability(ended, F).reason == "every block is passive") == is_passive
