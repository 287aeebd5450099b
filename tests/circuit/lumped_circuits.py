"""Large lumped circuits, and their node equations written out without the library."""

import mpmath
import numpy as np

from sfg import Network, blocks
from tests.helpers import random_network


def plane(side, seed=0, resistance=1e4):
    """Inductors between the nodes of a grid, and a capacitor and a resistor from each to ground."""
    rng, parts = np.random.default_rng(seed), {}
    for x, y in np.ndindex(side, side):
        here, spread = f"n{x}_{y}", rng.uniform(0.8, 1.2, 4).tolist()
        parts[f"C{x}_{y}"] = blocks.Capacitor(1e-12 * spread[0]), (here, "gnd")
        if resistance:
            parts[f"R{x}_{y}"] = blocks.Resistor(resistance * spread[1]), (here, "gnd")
        if x:
            parts[f"LX{x}_{y}"] = blocks.Inductor(2e-9 * spread[2]), (f"n{x - 1}_{y}", here)
        if y:
            parts[f"LY{x}_{y}"] = blocks.Inductor(2e-9 * spread[3]), (f"n{x}_{y - 1}", here)
    return parts, ["n0_0", f"n{side - 1}_{side - 1}"]


def random_element(rng, decades=1):
    def around(value):
        return float(value * 10 ** rng.uniform(-decades, decades))

    kinds = [
        lambda: blocks.Resistor(around(50)),
        lambda: blocks.Inductor(around(5e-9)),
        lambda: blocks.Inductor(around(5e-9), q=around(30), srf=around(5e9)),
        lambda: blocks.Inductor(around(5e-9), q=40, f0=1e9),
        lambda: blocks.Capacitor(around(2e-12)),
        lambda: blocks.Capacitor(around(2e-12), q=around(100)),
        lambda: blocks.Capacitor(around(2e-12), esr=around(0.3), esl=around(3e-10)),
        lambda: blocks.Impedance(complex(around(20), -around(30))),
    ]
    return kinds[rng.integers(len(kinds))]()


def tangle(rng, f, nodes=12, count=36, decades=1, networks=1):
    """Elements between random nodes, and some non-reciprocal networks among them."""
    names = [f"n{k}" for k in range(nodes)]
    ring = list(zip(names, names[1:] + names[:1], strict=True))
    others = [tuple(rng.choice([*names, "gnd"], 2, replace=False)) for _ in range(count - nodes)]
    parts = {f"e{k}": (random_element(rng, decades), x) for k, x in enumerate(ring + others)}
    for k in range(networks):
        parts[f"x{k}"] = random_network(rng, f=f), tuple(rng.choice(names, 2))
    return parts, rng.choice(names, 3).tolist()


def impedance(part, f, number=complex):
    """By the textbook. 0 Hz is taken as 1e-30 Hz."""
    w = 2 * np.pi * (f or 1e-30)
    s = number(1j * w)
    if isinstance(part, blocks.Resistor):
        return number(part.resistance)
    if isinstance(part, blocks.Impedance):
        return number(part.z)
    w_of_q = w if part.f0 is None else 2 * np.pi * part.f0
    if isinstance(part, blocks.Capacitor):
        loss = 1 / (part.q * w_of_q * number(part.capacitance)) if part.q else 0
        return part.esr + s * part.esl + loss + 1 / (s * part.capacitance)
    z = s * part.inductance + (w_of_q * part.inductance / part.q if part.q else 0)
    if part.srf is None:
        return z
    return 1 / (1 / z + s / ((2 * np.pi * part.srf) ** 2 * part.inductance))


def node_matrix(parts, ports, f, k, number=complex):
    """The nodes' admittance matrix at ``f[k]``, with 50 Ω at each port; and each node's row."""
    names = sorted({node for _, nodes in parts.values() for node in nodes} - {"gnd"})
    row = {name: k for k, name in enumerate([*names, "gnd"])}
    y = np.zeros((len(row), len(row)), dtype=complex if number is complex else object)
    for part, nodes in [*parts.values(), *((blocks.Resistor(50), (x, "gnd")) for x in ports)]:
        if isinstance(part, Network):
            own = part.parameters("y")[k]
        else:
            own = np.array([[1, -1], [-1, 1]]) * (1 / (impedance(part, f[k], number) or 1e-40))
        for i, j in np.ndindex(own.shape):
            y[row[nodes[i]], row[nodes[j]]] += own[i, j]
    return y[:-1, :-1], row


def by_nodes(parts, ports, f, digits=None):
    """S at 50 Ω; with ``digits``, in arithmetic that keeps so many."""
    found = []
    for k in range(len(f)):
        with mpmath.workdps(digits or 15):
            y, row = node_matrix(parts, ports, f, k, mpmath.mpc if digits else complex)
            z = (mpmath.matrix(y.tolist()) ** -1).tolist() if digits else np.linalg.inv(y)
        at = [row[port] for port in ports]
        found.append(np.array(z, dtype=complex)[np.ix_(at, at)] / 25 - np.eye(len(ports)))
    return np.array(found)
