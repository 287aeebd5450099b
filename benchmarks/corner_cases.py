"""The cases of corners.py. They use only the released interface, so that any tree can run them.

Each takes the number of its turn, and returns an answer that can be pickled.
"""

import functools
import pickle
import sys
import time

import numpy as np

import sfg
from sfg import antennas, blocks

SWEEP = np.geomspace(1e8, 4e10, 101)
WAVELENGTH = 0.03


def transistor():
    return blocks.Phemt(gm=0.08, cgs=3e-13, cgd=3e-14, cds=8e-14, ri=3, rds=200, rg=1, rs=1)


def stability(parts):
    found = sfg.loop_stability(sfg.cascade(*parts), SWEEP)
    return {
        "verdict": (found.stable, found.poles, found.blocks),
        "reason": found.reason,
        "margin": found.margin_db,
        "frequency": found.frequency or 0,
        "delta": found.delta,
    }


def stages_with_lines(turn):
    lines = [blocks.Line(50, 40 + 3 * k, 1e10) for k in range(10)]
    return stability([part for line in lines for part in (transistor(), line)])


def stages_with_stubs(turn):
    stub, line = blocks.Stub(50, 30, 1e10), blocks.Line(60, 40, 1e10)
    return stability([stub, line, transistor(), line, stub, blocks.Attenuator(6)] * 10)


def stages_with_pads(turn):
    lines = [blocks.Line(50, 40 + 3 * k, 1e10, loss_db=0.5) for k in range(10)]
    pad = blocks.Attenuator(6)
    return stability([part for line in lines for part in (transistor(), line, pad)])


def stubs(turn, loss_db, transistors):
    parts = [blocks.Stub(50, 20 + 0.37 * k, 1e10, loss_db=loss_db) for k in range(100)]
    return stability(parts[:50] + [transistor()] * transistors + parts[50:])


def link(turn):
    horn = antennas.Horn("12 cm", "9 cm", length="20 cm")
    path = antennas.Link("1 km", tx=horn, rx=antennas.Reflector("60 cm"))
    # Equal antennas share their work at equal frequencies, so each turn is 1 Hz higher.
    return {"s": path.at(np.linspace(8e9, 12e9, 201) + turn).s}


def array(turn, wavelengths):
    positions = np.random.default_rng(1).uniform(0, WAVELENGTH, (1024, 3)) * wavelengths
    steered = antennas.Array(np.ones(1024), positions, "10 GHz", theta_degrees=20, phi_degrees=30)
    pattern = steered.pattern()
    sphere = pattern.directivity(np.arange(181)[:, None], np.arange(361))
    return {"directivity": pattern.directivity(), "sphere": sphere}


STABILITY = {
    "10 stages, lines": stages_with_lines,
    "10 stages, lines, stubs and pads": stages_with_stubs,
    "10 stages, lossy lines and pads": stages_with_pads,
    "100 equal stubs": lambda turn: stability([blocks.Stub(50, 30, 1e10)] * 100),
    "100 lossless stubs": functools.partial(stubs, loss_db=0, transistors=0),
    "100 lossy stubs": functools.partial(stubs, loss_db=0.05, transistors=0),
    "100 lossless stubs, a transistor": functools.partial(stubs, loss_db=0, transistors=1),
    "100 lossy stubs, a transistor": functools.partial(stubs, loss_db=0.05, transistors=1),
}
ANTENNAS = {
    "horn to dish, 201 points": link,
    "1,024 elements in a 16 λ square": functools.partial(array, wavelengths=[16, 16, 0]),
    "1,024 elements in a 10 λ cube": functools.partial(array, wavelengths=[10, 10, 10]),
}


def warm_up():
    """Load the kernel and every module that a case needs."""
    try:
        from sfg.flow.solver.backend import force_backend
    except ImportError:
        import sfg.flow.kernel  # noqa: F401 (the release uses it once it is loaded)
    else:
        force_backend("kernel")
    stability([transistor(), blocks.Stub(50, 30, 1e10), blocks.Attenuator(20), transistor()])
    antennas.Horn("12 cm", "9 cm", length="20 cm").directivity("5 GHz")


def serve():
    """Answer each pickled (name, turn) on the standard input with (seconds, answer)."""
    warm_up()
    while sys.stdin.buffer.peek():
        name, turn = pickle.load(sys.stdin.buffer)
        start = time.perf_counter()
        answer = (STABILITY | ANTENNAS)[name](turn)
        pickle.dump((time.perf_counter() - start, answer), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
