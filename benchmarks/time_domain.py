"""How well measured data goes into the time domain, and whether a poor result is warned of.

Each case is a synthetic circuit, sampled as an analyser would. The truth is the circuit's own step
response, which needs no extension to DC. The peer is scikit-rf's extension and step response.
"""

import itertools
import warnings

import numpy as np
import skrf

import sfg
from sfg import blocks
from sfg.basics.text import table
from sfg.basics.units import SPEED_OF_LIGHT

TOP = 10e9
SWEEPS = {
    "from one step": np.arange(1, 401) * 25e6,
    "from DC": np.arange(401) * 25e6,
    "from 300 kHz": np.linspace(3e5, TOP, 401),
    "from 100 MHz": np.linspace(1e8, TOP, 401),
    "from 500 MHz": np.linspace(5e8, TOP, 401),
}
NOISES = (0, 1e-3)
SEEDS = range(100, 104)
WRONG, RIGHT = 0.02, 0.003


def line(z0, delay):
    return blocks.Line(z0, length=delay * SPEED_OF_LIGHT)


def circuits(random):
    """Pairs of a circuit and an entry."""

    def delay():
        return random.uniform(0.2e-9, 1.2e-9)

    def length():
        return random.uniform(0.1, 0.6)

    yield sfg.cascade(*(line(random.uniform(35, 75), delay()) for _ in range(4))), "S11"
    via = blocks.Capacitor(0.3e-12, shunt=True)
    yield sfg.cascade(line(50, delay()), via, line(53, delay()), blocks.Load(z="open")), "S11"
    coax = blocks.Coax("0.5 mm", "1.7 mm", length(), 2.1, 2e-4, 5e7)
    yield sfg.cascade(coax, blocks.Load(z=random.uniform(20, 90))), "S11"
    strip = blocks.Microstrip(
        width="0.3 mm", height="0.17 mm", length=length(), er=4.2, loss_tangent=0.02
    )
    yield sfg.cascade(strip), "S21"
    block = blocks.Capacitor(10 ** random.uniform(-11, -7))
    yield sfg.cascade(line(55, delay()), block, line(50, delay())), "S21"


def peer_step(data, entry):
    one_port = skrf.Network(f=data.f, s=data.s[:, int(entry[1]) - 1, 0], f_unit="Hz")
    # Its extension needs frequencies that are multiples of the step.
    multiples = SWEEPS["from DC"]
    within = skrf.Frequency.from_f(multiples[multiples >= data.f[0]], unit="Hz")
    extended = one_port.interpolate(within, kind="cubic")
    if data.f[0] > 0:
        extended = extended.extrapolate_to_dc()
    return extended.step_response(window=("kaiser", 6), pad=4000)


def trial(f, seed, noise):
    """For each circuit: our worst error, whether we warned, and the peer's worst error."""
    random = np.random.default_rng(seed)
    for circuit, entry in circuits(random):
        s = circuit.solve(f).s
        s = s + noise * (random.normal(size=s.shape) + 1j * random.normal(size=s.shape))
        data = sfg.Network(f, s)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sfg.SfgWarning)
            found = sfg.time_response(data, entry=entry)
        truth = sfg.time_response(circuit, f, entry)
        is_shared = found.t < 0.5 / (f[1] - f[0])  # scikit-rf's axis ends there
        t = found.t[is_shared]
        exact = np.interp(t, truth.t, truth.values)
        ours = abs(found.values[is_shared] - exact).max()
        yield ours, bool(caught), abs(np.interp(t, *peer_step(data, entry)) - exact).max()


def main():
    warnings.simplefilter("ignore")
    rows = []
    for name, f in SWEEPS.items():
        runs = (trial(f, *case) for case in itertools.product(SEEDS, NOISES))
        ours, warned, theirs = map(np.array, zip(*itertools.chain(*runs), strict=True))
        is_wrong, is_right = ours > WRONG, ours < RIGHT
        rows.append(
            [
                name,
                f"{np.median(ours):.1g}, {ours.max():.1g}",
                f"{np.median(theirs):.1g}, {theirs.max():.1g}",
                f"{(is_wrong & ~warned).sum()} of {is_wrong.sum()}",
                f"{(is_right & warned).sum()} of {is_right.sum()}",
            ]
        )
    print(table(["sweep", "sfg", "scikit-rf", "misses", "false alarms"], rows))


if __name__ == "__main__":
    main()
