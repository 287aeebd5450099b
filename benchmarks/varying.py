"""Five varied parts in a chain of 1,000 blocks, against the same in a chain of 10.

The two are one circuit: five shunt capacitors, with lines between them that are cut into more
pieces in the longer. So a search takes the same path in both.
"""

import numpy as np
from timing import ms, print_table, require_agreement, side_by_side

import sfg
from sfg import blocks
from sfg.flow.solver.backend import force_backend

force_backend("kernel")  # a warm process

SWEEP = np.linspace(1e9, 2e9, 201)
NAMES = [f"C{k}" for k in range(5)]


def chain(count):
    parts, pieces = [], count // len(NAMES) - 1
    for k, name in enumerate(NAMES):
        parts.append(blocks.Capacitor(sfg.Variable(name, "1 pF"), q=80, shunt=True))
        parts += [blocks.Line(62 + k, (30 + 4 * k) / pieces, 1e9) for _ in range(pieces)]
    return sfg.cascade(*parts)


def slider(circuit):
    for value in np.linspace(0.5e-12, 2e-12, 1000).tolist():
        solved = circuit.with_values(dict.fromkeys(NAMES, value)).solve(SWEEP)
    return solved.s


def trials(circuit):
    vary, limits = dict.fromkeys(NAMES, "0.9 to 1.1 pF"), ["S11 below -5 dB"]
    return sfg.monte_carlo(circuit, SWEEP, vary=vary, limits=limits, trials=10_000).margins_db


def tuning(circuit):
    vary = dict.fromkeys(NAMES, "0.1 to 3 pF")
    return sfg.tune(circuit, SWEEP, vary=vary, limits=["S11 below -25 dB"]).margins_db


JOBS = {"1,000 solves with new values": slider, "10,000 trials": trials, "tuning": tuning}


def row(name):
    job = JOBS[name]
    (short, expected), (long, found) = side_by_side(
        lambda: job(chain(10)), lambda: job(chain(1000)), rounds=3
    )
    if job is not tuning:  # a search ends within its own tolerance
        require_agreement(name, expected, found)
    return [name, ms(short), ms(long), f"{long / short:.1f}×"]


if __name__ == "__main__":
    print_table(["job", "10 blocks", "1,000 blocks", "as long"], map(row, JOBS))
