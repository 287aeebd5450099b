"""Solving each place as one block changes none of a circuit's S-parameters."""

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import blocks
from sfg.analysis.explanation.plain_lines import with_plain_lines
from sfg.analysis.explanation.question import Question
from sfg.analysis.time.places import Places
from sfg.circuit.circuit import flat_view
from sfg.circuit.sweep import evaluate
from tests.analysis.stepped_lines import line
from tests.helpers import close, rngs

F = np.array([1e8, 1.3e9, 4e9])


@pytest.mark.filterwarnings("ignore::sfg.SfgWarning")  # of nodes that are named once
@settings(max_examples=15)
@given(rngs)
def test_random_circuits(rng):
    circuit = sfg.Circuit()
    circuit.add("lead", line(60, 0.2), nodes=("p", "q"))
    for number in range(6):
        parts = [
            line(rng.uniform(30, 90), rng.uniform(0.1, 1)),
            blocks.Resistor(rng.uniform(5, 99)),
            blocks.Capacitor("1 pF"),
            blocks.Matrix(rng.uniform(-0.4, 0.4, (2, 2))),
        ]
        nodes = rng.choice(["p", "q", "r", "s", "t", "gnd"], 2, replace=False).tolist()
        circuit.add(f"x{number}", parts[rng.integers(4)], nodes=nodes)
    circuit.expose(node="p")
    circuit.expose(node="q", z0=75)
    layout, leaves = flat_view(circuit)
    places = Places(with_plain_lines(evaluate(layout, list(leaves), F)), leaves)
    for row, column in np.ndindex(2, 2):
        close(Question(places.sweep, row, column).exact, circuit.solve(F).s[:, row, column], 1e-9)
