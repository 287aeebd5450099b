"""False alarms, misses and speed of `check_causal`, on synthetic two-ports with known answers.

python benchmarks/causality.py [SEEDS] [TOUCHSTONE_FILE ...]
"""

import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import sfg
from sfg import blocks
from sfg.basics.text import table

TOP = 10e9
NOISES = (0, 1e-3, 5e-3)  # rms in each entry
FIRST_SEED = 50_000  # none from here on was used to choose the constants of the fit


def count(rng):
    return rng.choice([51, 101, 201, 401, 801])


SWEEPS = {
    "linear": lambda rng: np.linspace(rng.choice([0, 1e7, 1e9]), TOP, count(rng)),
    "logarithmic": lambda rng: np.geomspace(rng.choice([1e5, 1e7]), TOP, count(rng)),
    "segmented": lambda rng: np.r_[np.arange(1, 100) * 1e7, np.linspace(1e9, TOP, count(rng))],
    "irregular": lambda rng: np.sort(rng.uniform(0, TOP, count(rng))),
    "two bands": lambda rng: np.r_[np.linspace(1e9, 3e9, 51), np.linspace(7e9, TOP, count(rng))],
    "narrow": lambda rng: np.linspace(rng.choice([0.7, 0.95]) * TOP, TOP, count(rng)),
}


def between(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def line(f, delay, z=50):
    return blocks.Line(z, 360 * delay * 1e9, 1e9).at(f)


def matched(f, through):
    return sfg.Network(f, through[:, None, None] * np.array([[0, 1], [1, 0]]))


def cable(rng, f):
    return line(f, between(rng, 2e-11, 2e-9), rng.uniform(40, 65))


def long_cable(rng, f):
    return line(f, between(rng, 2e-9, 1e-7), rng.uniform(45, 55))


def skin_loss(rng, f):
    return matched(f, np.exp(-rng.uniform(0.5, 2) * np.sqrt(2j * f / TOP)))


def resonator(rng, f):
    x, q = f / rng.uniform(f[0], f[-1]), between(rng, 3, 1e4)
    through = rng.uniform(0.3, 1) * (1j * x / q) / (1 + 1j * x / q - x**2)
    s = matched(f, through).s - (1 - through)[:, None, None] * np.eye(2)
    return sfg.Network(f, s)


def ladder(rng, f):
    corner, parts = 2 * np.pi * between(rng, 1e9, TOP), []
    for _ in range(rng.integers(1, 5)):
        parts.append(blocks.Inductor(50 * rng.uniform(0.7, 2) / corner))
        parts.append(blocks.Capacitor(rng.uniform(0.7, 2) / 50 / corner, shunt=True))
    return sfg.cascade(*parts).solve(f)


def transistor(rng, f):
    gm, cgs = rng.uniform(0.05, 0.3), rng.uniform(0.3e-12, 2e-12)
    return blocks.Phemt(gm=gm, cgs=cgs, cgd=5e-14, cds=1e-13, ri=2, rds=200, tau=2e-12).at(f)


def conjugated(rng, f):
    network = rng.choice([cable, ladder, transistor])(rng, f)
    return sfg.Network(f, network.s.conj())


def overextended(rng, f):
    return line(f, 2e-10).shift_planes(1e-10 + between(rng, 5e-11, 5e-10) / 2)


def overdeembedded(rng, f):
    fixture = blocks.Capacitor(rng.uniform(1e-12, 3e-12), shunt=True).at(f)
    return line(f, 0).deembed(fixture)


def loss_without_phase(rng, f):
    return matched(f, np.exp(-rng.uniform(1, 2) * np.sqrt(f / TOP)) + 0j)


def glitch(rng, f):
    joint = f[rng.integers(len(f) // 4, 3 * len(f) // 4)]
    step = np.where(f > joint, 1 - rng.uniform(0.1, 0.3), 1)
    return matched(f, step * line(f, 2e-10).s[:, 1, 0])


CAUSAL = [cable, long_cable, skin_loss, resonator, ladder, transistor]
FAULTY = [conjugated, overextended, overdeembedded, loss_without_phase, glitch]


def outcome(network, is_causal):
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", sfg.SfgWarning)
        verdict = sfg.check_causal(network)
    if doubts:
        return "undecided"
    return "right" if bool(verdict) == is_causal else "wrong"


def trial(seeds):
    rows = []
    for kind in CAUSAL + FAULTY:
        row = [kind.__name__.replace("_", " ")]
        for sweep in SWEEPS.values():
            found = Counter()
            for seed in range(FIRST_SEED, FIRST_SEED + seeds):
                rng = np.random.default_rng(seed)
                f = sweep(rng)
                real, imaginary = rng.normal(size=(2, len(f), 2, 2)) * rng.choice(NOISES) / 2**0.5
                network = sfg.Network(f, kind(rng, f).s + real + 1j * imaginary)
                found[outcome(network, kind in CAUSAL)] += 1
            row.append(f"{found['wrong']} ({found['undecided']})")
        rows.append(row)
    print(f"wrong verdicts in {seeds} cases, and in brackets those that it cannot tell")
    print(table(["part", *SWEEPS], rows))


def speed():
    for ports, points, spacing in [
        (2, 201, np.linspace),
        (2, 10001, np.linspace),
        (2, 10001, np.geomspace),
        (32, 1001, np.linspace),
    ]:
        f = spacing(1e7, TOP, points)
        delays = np.random.default_rng(0).uniform(0, 1e-9, (ports, ports))
        network = sfg.Network(f, np.exp(-2j * np.pi * f[:, None, None] * delays) / ports)
        start = time.process_time()
        assert sfg.check_causal(network)
        print(f"{ports} ports, {points} by {spacing.__name__}: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", sfg.SfgWarning)
    speed()
    for name in sys.argv[2:]:
        print(f"{Path(name).name}: {sfg.check_causal(sfg.read_touchstone(name))}")
    trial(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
