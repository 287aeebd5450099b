"""Varying a few parts of a large circuit, against building and solving each version anew."""

import pickle

import numpy as np
import pytest

import sfg
from sfg import blocks
from sfg.analysis.design.trials import Experiment
from sfg.flow.solver import backend
from tests.circuit.lumped_circuits import by_nodes, plane
from tests.helpers import F, close, mismatched_chain, near, noisy_two_port, on_nodes, random_network


@pytest.fixture
def chain():
    rng = np.random.default_rng(0)
    parts = list(mismatched_chain(rng, 150, reflection=0.004, through=0.995).blocks.values())
    parts[0] = blocks.Capacitor(sfg.Variable("C", "2 pF"), q=50, shunt=True)
    parts[60] = noisy_two_port(rng)
    parts[90] = blocks.Stub(50, 30, 1e9)
    return sfg.cascade(*parts)


def anew(circuit, values):
    return sfg.cascade(*circuit.with_values(values).blocks.values())


@pytest.mark.parametrize(
    "vary",
    [
        {"C": [1e-12, 2e-12, 3e-12], "block91.degrees": [10, 20, 40]},
        {"block91/line.loss_db": [0.1, 1]},
        {"block1": [random_network(np.random.default_rng(k)) for k in range(3)]},
        {"block70": [random_network(np.random.default_rng(k)) for k in range(3)]},
    ],
)
def test_a_sweep(chain, routes, vary):
    steps = sfg.parameter_sweep(chain, vary=vary)
    assert routes.count("remainder") >= 1
    last = anew(chain, {name: values[-1] for name, values in vary.items()})
    close(steps[-1].s, last.solve(method="dense").s)
    close(steps[-1].z0, last.solve().z0, 0)


def test_the_noise_figure_of_each_trial(chain, routes):
    vary = {"C": [0.5e-12, 1e-12, 4e-12], "block91.degrees": [10, 25, 70]}
    found = sfg.monte_carlo(chain, vary=vary, limits=["NF below 9 dB"], trials=40)
    assert "remainder" in routes and routes.count("whole") < 10
    for trial in (0, 17, 39):
        version = anew(chain, {name: values[trial] for name, values in found.values.items()})
        close(found.margins_db[trial], 9 - sfg.db10(sfg.noise_figure(version)).max(), 1e-9)


def test_a_seeded_run_does_not_depend_on_what_was_solved_before(chain, monkeypatch):
    monkeypatch.setattr(backend, "_state", backend.State())  # as in a new process

    def run():
        limits = ["S11 below -3 dB", "NF below 9 dB"]
        return sfg.monte_carlo(chain, vary={"C": "1 to 3 pF"}, limits=limits, trials=9)

    first = run()
    for k in range(1, 6):
        chain.with_values({"C": k * 1e-12}).solve()
    assert np.array_equal(run().margins, first.margins)


def test_a_fit_finds_two_elements_of_a_plane(routes):
    parts, ports = plane(5)
    measured = sfg.Network(F, by_nodes(parts, ports, F))
    true = {
        "C1_1.capacitance": parts["C1_1"][0].capacitance,
        "LX3_2.inductance": parts["LX3_2"][0].inductance,
    }
    start = on_nodes(parts, ports).with_values({name: 1.1 * x for name, x in true.items()})
    found = sfg.fit(start, measured, vary={name: (x / 2, 2 * x) for name, x in true.items()})
    near([found.values[name] for name in true], list(true.values()), 1e-6)
    assert routes.count("remainder") > 5


def test_tuning_finds_the_match_behind_a_long_line(routes):
    """100 Ω, behind half a wave, is matched by an L section."""
    line = [blocks.Line(50, 1, 1e9)] * 180
    section = blocks.Inductor("5n"), blocks.Capacitor("1p", shunt=True)
    circuit = sfg.cascade(*section, *line, blocks.Load(z=100))
    vary = {"block1.inductance": "1 to 20 nH", "block2.capacitance": "0.2 to 5 pF"}
    found = sfg.tune(circuit, 1e9, vary=vary, limits=["S11 below -60 dB"])
    w = 2 * np.pi * 1e9
    near(list(found.values.values()), [50 / w, 0.01 / w], 1e-3)
    assert routes.count("whole") < 10 < routes.count("remainder")


def test_trials_whose_digits_would_be_lost_are_solved_whole():
    lines = {f"line{k}": (blocks.Line(50, 2, 1e9), (k + 1, k + 2)) for k in range(200)}
    ohms = sfg.Variable("R", 1)
    shunts = {f"r{k}": (blocks.Resistor(ohms), (45 * k + 5, "gnd")) for k in range(4)}
    steps = sfg.parameter_sweep(on_nodes(lines | shunts, [1, 201]), 1e9, vary={"R": [1, 1e-4]})
    near(abs(steps[1].s[0, 1, 0]), 2 * (1e-4 / 50) ** 4, 1e-4)


def test_an_experiment_can_be_sent_to_a_worker(chain):
    draws = {"block1.capacitance": np.array([1e-12, 3e-12])}
    here = Experiment.of(chain, F, {}, draws)
    there = pickle.loads(pickle.dumps(here))
    found = [x.measure(draws, lambda batch: batch.entries([0], [1])) for x in (here, there)]
    assert np.array_equal(*found)
