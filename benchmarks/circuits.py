"""Solve each case in sfg, scikit-rf and SAX, check that they agree, and print the ratios.

Usage: circuits.py SAX_PYTHON [WORD], where WORD picks the cases whose names hold it.
"""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import skrf
from cases import CASES
from skrf.circuit import Circuit as PeerCircuit
from timing import against_target, best_time, ms, print_table, require_agreement

import sfg
from sfg.flow.solver.backend import force_backend

force_backend("kernel")  # a warm process: small jobs would otherwise start in numpy


def time_sfg(case):
    """The seconds for a first solve, and for one after another block or the same is replaced."""
    *networks, _ = (sfg.Network(case.frequencies(), s) for s in case.matrices())
    first, result = best_time(lambda: case.wired(sfg.Circuit(), networks).solve())
    smallest = min(case.sizes)
    small = [k for k, size in enumerate(case.sizes) if size <= max(smallest, 4)]
    again = [time_changes(case, networks, places, result.s) for places in (small, small[:1])]
    return first, *again, result.s


def time_changes(case, networks, places, expected):
    """Each solve follows the replacement of the next of these blocks, by a spare or by itself."""
    circuit = case.wired(sfg.Circuit(), networks)
    spares = {k: sfg.Network(networks[k].f, 0.9 * networks[k].s) for k in places}
    turns = itertools.cycle([(f"b{k}", parts[k]) for parts in (spares, networks) for k in places])

    def again():
        circuit.replace(*next(turns))
        return circuit.solve()

    seconds, _ = best_time(again)
    for k in places:
        circuit.replace(f"b{k}", networks[k])
    require_agreement("a later solve", circuit.solve().s, expected)
    return seconds


def time_skrf(case):
    """The quickest of scikit-rf's ways."""
    f = skrf.Frequency.from_f(case.frequencies(), unit="Hz")
    *networks, _ = (
        skrf.Network(frequency=f, s=s, z0=50, name=f"b{k}") for k, s in enumerate(case.matrices())
    )
    if case.is_chain:  # its Circuit needs gigabytes here
        return best_time(lambda: skrf.network.cascade_list(networks).s)
    ports = [PeerCircuit.Port(f, f"e{k}") for k in range(len(case.ports))]
    joins = case.joined(networks, ports)
    ways = [
        best_time(lambda fold=fold: PeerCircuit(joins, auto_reduce=fold).s_external, fewest=2)
        for fold in (False, True)
    ]
    return min(ways, key=lambda way: way[0])


def time_sax(python, name):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.npz"
        command = [python, Path(__file__).with_name("sax_peer.py"), name, output]
        done = subprocess.run(command, capture_output=True, text=True)  # XLA is talkative
        if done.returncode:
            sys.exit(done.stderr)
        with np.load(output) as saved:
            return float(saved["seconds"]), saved["s"]


def row(name, sax_python):
    case = CASES[name]()
    before = time_sfg(case)
    peers = {"scikit-rf": time_skrf(case), "SAX": time_sax(sax_python, name)}
    # Timed on both sides of the peers, which take far longer, in case the machine drifts.
    *after, s = time_sfg(case)
    ours = list(map(min, before, after))
    error = max(require_agreement(peer, theirs, s) for peer, (_, theirs) in peers.items())
    times = [seconds for seconds, _ in peers.values()]
    ratios = np.array([times[0], min(times), min(times)]) / ours
    verdicts = itertools.starmap(against_target, itertools.zip_longest(ratios, case.targets))
    return [name, f"{case.points:,}", *map(ms, [*times, *ours]), *verdicts, f"{error:.0e}"]


if __name__ == "__main__":
    word = sys.argv[2] if len(sys.argv) > 2 else ""
    print_table(
        [
            "circuit",
            "points",
            "scikit-rf",
            "SAX",
            "sfg first",
            "another",
            "the same",
            "first",
            "another",
            "the same",
            "difference",
        ],
        (row(name, sys.argv[1]) for name in CASES if word in name),
    )
