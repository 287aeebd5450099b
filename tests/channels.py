"""Synthetic four-ports whose lines run from port 1 to 2 and from port 3 to 4."""

import numpy as np

import sfg
from tests.helpers import F, impedances, noise_like

ODD_TO_EVEN = {"inputs": (1, 3), "outputs": (2, 4)}
HALVES = {"inputs": (1, 2), "outputs": (3, 4)}
CROSSED = {"inputs": (1, 3), "outputs": (4, 2)}
SWEEP = np.linspace(10e6, 40e9, 1000)


def from_modes(f, even, odd):
    """A symmetric pair from the two-ports of its modes."""
    same, other = np.broadcast_arrays((even + odd) / 2, (even - odd) / 2)
    return sfg.Network(f, np.block([[same, other], [other, same]]))


def line(f, z, delay, db_at_10_ghz=0):
    loss_db = db_at_10_ghz * (np.sqrt(f / 1e10) + f / 1e10) / 2
    passage = 10 ** (-loss_db / 20) * np.exp(-2j * np.pi * f * delay)
    step = (z - 50) / (z + 50)
    s11, s21 = step * (1 - passage**2), passage * (1 - step**2)
    return np.moveaxis(np.array([[s11, s21], [s21, s11]]) / (1 - (step * passage) ** 2), 2, 0)


def pair(f=SWEEP, z_even=58, z_odd=44, delay=1e-9, skew=0.0, db_at_10_ghz=3):
    """Coupled lines. The odd mode is faster by the share ``skew``, as on microstrip."""
    odd = line(f, z_odd, delay * (1 - skew), db_at_10_ghz)
    return from_modes(f, line(f, z_even, delay, db_at_10_ghz), odd)


def side_by_side(*parts):
    circuit = sfg.Circuit()
    for k, part in enumerate(parts):
        circuit.add(f"line{k}", part)
        for port in range(1, part.nports + 1):
            circuit.expose(f"line{k}.{port}")
    return circuit


def random_order(rng, lines):
    ports = (rng.permutation(2 * lines) + 1).tolist()
    return {"inputs": tuple(ports[:lines]), "outputs": tuple(ports[lines:])}


def random_lines(rng, inputs, outputs, f=F, z0=None):
    """Passive, non-reciprocal and asymmetric, with clear through paths."""
    ports = 2 * len(inputs)
    s = 0.15 / ports * noise_like(rng, len(f), ports, ports)
    for start, end in zip(inputs, outputs, strict=True):
        s[:, end - 1, start - 1] += sfg.polar(0.6, rng.uniform(90, 270, len(f)))
        s[:, start - 1, end - 1] += sfg.polar(0.5, rng.uniform(90, 270, len(f)))
    return sfg.Network(f, s, impedances(rng, ports) if z0 is None else z0)
