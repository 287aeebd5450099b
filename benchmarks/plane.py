"""A synthetic power plane, for sfg and for ngspice.

It has n × n nodes joined by inductors of about 2 nH. Each node has about 1 pF and 10 kΩ to ground,
and two opposite corners have ports.
"""

import contextlib
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil

import sfg
from sfg import blocks

SWEEP = np.linspace(1e7, 1e10, 1001)
KINDS = {"R": blocks.Resistor, "L": blocks.Inductor, "C": blocks.Capacitor}


def elements(side):
    """Each as a name, two nodes and a value."""
    rng, found = np.random.default_rng(1), []
    for x, y in np.ndindex(side, side):
        here, spread = f"n{x}_{y}", rng.uniform(0.9, 1.1, 4).tolist()
        found.append((f"C{x}_{y}", here, "0", 1e-12 * spread[0]))
        found.append((f"R{x}_{y}", here, "0", 1e4 * spread[1]))
        if x:
            found.append((f"LX{x}_{y}", f"n{x - 1}_{y}", here, 2e-9 * spread[2]))
        if y:
            found.append((f"LY{x}_{y}", f"n{x}_{y - 1}", here, 2e-9 * spread[3]))
    return found


def corners(listed):
    return listed[0][1], listed[-1][2]


def circuit_of(listed):
    circuit = sfg.Circuit()
    for name, start, end, value in listed:
        circuit.add(name, KINDS[name[0]](value), nodes=(start, end))
    for node in corners(listed):
        circuit.expose(node=node)
    return circuit


def in_ngspice(listed):
    """The seconds for the whole process, its peak memory in MB, and S."""
    cards = [" ".join(map(str, element)) for element in listed]
    cards += [f"V{k} {x} 0 dc 0 ac 1 portnum {k} z0 50" for k, x in enumerate(corners(listed), 1)]
    # Without noopac it finds an operating point at each frequency, and takes 100 times as long.
    analysis = [".options noopac", ".control", f"sp lin {len(SWEEP)} {SWEEP[0]} {SWEEP[-1]}"]
    analysis += ["write s.raw s_1_1 s_1_2 s_2_1 s_2_2", "quit", ".endc", ".end"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plane.cir").write_text("\n".join(["plane", *cards, *analysis, ""]))
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        start, peaks = time.perf_counter(), [0]
        with subprocess.Popen(["ngspice", "-b", "plane.cir"], cwd=folder, **quiet) as process:
            watcher = threading.Thread(target=_watch, args=(process, peaks))
            watcher.start()
        seconds = time.perf_counter() - start
        watcher.join()
        _, _, numbers = (folder / "s.raw").read_bytes().partition(b"Binary:\n")
    table = np.frombuffer(numbers, dtype=complex).reshape(len(SWEEP), -1)
    return seconds, max(peaks), table[:, 1:].reshape(-1, 2, 2)


def _watch(process, peaks):
    """Linux would count this process's memory in a child's peak, so the child's is read live."""
    with contextlib.suppress(psutil.Error):
        watched = psutil.Process(process.pid)
        while process.returncode is None:
            time.sleep(0.01)
            peaks.append(watched.memory_info().rss / 1e6)
